import { type Frame, Mpeg4Decoder, type Mpeg4DecoderOptions } from '../../../bindings/mpeg4/index.js';
import { landscape, paintFrames } from '../../support/scenes.js';
import { encodeFrames } from '../encode/support.js';

/** A target that crosses the picture and grows, vanishes for three frames, and returns. */
export const boxAt = (time: number) =>
  time >= 8 && time < 11 ? undefined : { x: 4 + 5 * time, y: 9 + 2 * time, width: 9 + time, height: 11 + (time >> 1) };

export const crossing = (width = 128, height = 80, count = 16) =>
  paintFrames(
    (x, y, time, plane) => {
      const box = boxAt(time);
      const isTarget = box && x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
      if (!isTarget) return 40 + (landscape(4 * x + time, 4 * y, plane) >> 2);
      return 192 + (landscape(16 * (x - box.x), 16 * (y - box.y), 5) >> 2) - 120 * (plane & 1);
    },
    width,
    height,
    count,
  );

export const followed = (time: number) => ({ regions: boxAt(time) ? [{ ...boxAt(time), strength: 0.6 }] : [] });

export const encodeObjects = (frames: Frame[], options = {}, optionsFor: (time: number) => object = followed) =>
  encodeFrames(frames, { layout: 'objects', ...options }, optionsFor);

export async function decodeAll(stream: Uint8Array, options: Mpeg4DecoderOptions = {}, pieceBytes = stream.length) {
  const decoder = await Mpeg4Decoder.create(options);
  const frames = [];
  for (let at = 0; at < stream.length; at += pieceBytes) {
    frames.push(...(await decoder.decode(stream.subarray(at, at + pieceBytes))));
  }
  return [...frames, ...(await decoder.flush())];
}

/** For each sample of an I420 frame, whether a region touches its macroblock. */
export function maskOf(regions = [], { width, height }) {
  const touches = (start: number, size: number, at: number, limit: number) =>
    Math.max(start, at & ~15) < Math.min(start + size, (at | 15) + 1, limit);
  const isTarget = (x: number, y: number) =>
    +regions.some((box) => touches(box.x, box.width, x, width) && touches(box.y, box.height, y, height));
  return paintFrames(isTarget, width, height, 1)[0].data;
}
