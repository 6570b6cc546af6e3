import { type Frame, packedPlanes, packedSize, PIXEL_FORMATS } from '../../bindings/core/frame.js';
import type { Random } from '../support/random.js';
import { type Painter, SCENES } from '../support/scenes.js';

/** A frame of any format. Deep samples are the painter's, stretched, with detail in the low bits too. */
export function picture(format, width, height, { bitDepth = 0, paint = SCENES.moving as Painter, time = 0 } = {}) {
  const shape = { format, width, height, bitDepth: bitDepth || (format === 'GRAY16' ? 16 : 8) };
  const sampleBytes = shape.bitDepth > 8 ? 2 : 1;
  const data = new (sampleBytes === 2 ? Uint16Array : Uint8Array)(packedSize(shape) / sampleBytes);
  let [at, component] = [0, 0];
  for (const plane of packedPlanes(shape)) {
    const channels = plane.bytesPerPixel / sampleBytes;
    for (let y = 0; y < plane.height; y++) {
      for (let x = 0; x < plane.width * channels; x++) {
        const value = paint(Math.floor(x / channels), y, time, (component + (x % channels)) % 3);
        data[at++] = (value * 257) >> (16 - shape.bitDepth);
      }
    }
    component += channels;
  }
  return { ...shape, data } as Frame;
}

export function randomPicture(random: Random, longestSide = 70) {
  const side = () => random.int(1, random.pick([3, 20, longestSide]));
  const format = random.pick(PIXEL_FORMATS);
  const bitDepth = format === 'GRAY8' ? 8 : random.pick(format === 'GRAY16' ? [9, 14, 16] : [8, 8, 10, 16]);
  const paint = random.pick(Object.values(SCENES));
  return picture(format, side(), side(), { bitDepth, paint, time: random.int(0, 9) });
}
