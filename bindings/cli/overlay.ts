// Draws the tracker's box on a copy of the frame.
import { type Frame, isGray, resolveFrame } from '../core/frame.js';
import { convertFrame } from '../formats/convert.js';
import { packedBytes } from '../formats/raw.js';
import type { Box, Track } from '../tracker/index.js';

/** Y', Cb and Cr. */
const GREEN = [150, 44, 21];
const AMBER = [190, 21, 174];
/** The line lies this far outside the box, so that it hides nothing of a small target. */
const GAP = 2;

/** A sensor's counts fill a small part of their range, so each frame's own is stretched over 8 bits. */
function stretchCounts(frame: Frame): Frame {
  const counts = new Uint16Array(new Uint8Array(packedBytes(frame)).buffer);
  let [least, most] = [0xffff, 0];
  for (const count of counts) [least, most] = [Math.min(least, count), Math.max(most, count)];
  const data = new Uint8ClampedArray(counts.length);
  const gain = 255 / Math.max(1, most - least);
  for (let index = 0; index < data.length; index++) data[index] = (counts[index] - least) * gain;
  return { format: 'GRAY8', width: frame.width, height: frame.height, data };
}

async function toPlanarColour(frame: Frame): Promise<Frame> {
  if (frame.format.startsWith('I4')) return { ...frame, layout: undefined, data: new Uint8Array(packedBytes(frame)) };
  return convertFrame(isGray(frame.format) && frame.format !== 'GRAY8' ? stretchCounts(frame) : frame, 'yuv');
}

function fill(frame: Frame, { x, y, width, height }: Box, colour: number[]): void {
  const { bytes, planes, bitDepth } = resolveFrame(frame);
  const samples = bitDepth > 8 ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2) : bytes;
  planes.forEach((plane, index) => {
    const [left, right] = [Math.max(0, x) >> plane.shiftX, Math.min(plane.width, (x + width) >> plane.shiftX)];
    const bottom = Math.min(plane.height, (y + height) >> plane.shiftY);
    for (let row = Math.max(0, y) >> plane.shiftY; row < bottom && left < right; row++) {
      const start = (plane.offset + row * plane.stride) / plane.bytesPerPixel;
      samples.fill(colour[index] << (bitDepth - 8), start + left, start + right);
    }
  });
}

/** Green while the target is in sight, and amber while its place is a guess. */
export async function drawOverlay(source: Frame, { box, state }: Track): Promise<Frame> {
  const frame = await toPlanarColour(source);
  if (!box) return frame;
  // Even coordinates keep the colour of 4:2:0 on the line.
  const line = 2 * Math.ceil(frame.width / 1280);
  const [x, y] = [box.x, box.y].map((edge) => 2 * Math.floor((edge - GAP) / 2) - line);
  const [right, bottom] = [box.x + box.width, box.y + box.height].map((edge) => 2 * Math.ceil((edge + GAP) / 2));
  const colour = state === 'tracking' ? GREEN : AMBER;
  for (const top of [y, bottom]) fill(frame, { x, y: top, width: right + line - x, height: line }, colour);
  for (const left of [x, right]) fill(frame, { x: left, y, width: line, height: bottom - y }, colour);
  return frame;
}
