// Generated I420 video. Only integer arithmetic is used, so pinned hashes hold on every engine.
import type { Frame } from '../../bindings/core/frame.js';
import { Random } from './random.js';

/** Gives the sample of a plane (0 is luma) at luma coordinates. */
export type Painter = (x: number, y: number, time: number, plane: number) => number;

export function paintFrame(paint: Painter, width: number, height: number, time: number): Frame {
  const data = new Uint8Array(width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2));
  let at = 0;
  for (let plane = 0; plane < 3; plane++) {
    const step = plane ? 2 : 1;
    for (let y = 0; y < height; y += step) for (let x = 0; x < width; x += step) data[at++] = paint(x, y, time, plane);
  }
  return { format: 'I420', width, height, data };
}

export const paintFrames = (paint: Painter, width: number, height: number, count: number) =>
  Array.from({ length: count }, (_, time) => paintFrame(paint, width, height, time));

const GRAIN = new Random(7).bytes(1 << 16);
const grain = (x: number, y: number, seed: number) =>
  GRAIN[(x * 7 + y * 1031 + seed * 21391 + ((x * y) >> 2)) & 0xffff];

/** Grain smoothed over cells of 2^`bits` units. */
function clouds(x: number, y: number, bits: number, seed: number) {
  const [size, column, row] = [1 << bits, x >> bits, y >> bits];
  const along = (at: number) =>
    grain(column, at, seed) * (size - (x & (size - 1))) + grain(column + 1, at, seed) * (x & (size - 1));
  return (along(row) * (size - (y & (size - 1))) + along(row + 1) * (y & (size - 1))) >> (2 * bits);
}

/** A textured surface, at coordinates in quarters of a pixel. */
export const landscape = (x: number, y: number, seed: number) =>
  (3 * clouds(x, y, 6, seed) + clouds(x, y, 3, seed + 9)) >> 2;

/** A pan by fractions of a pixel, a square that crosses it another way, and a little noise. */
export const moving =
  (seed = 0): Painter =>
  (x, y, time, plane) => {
    const isSquare = ((x + 3 * time) & 63) < 21 && ((y - 2 * time) & 63) < 27;
    const value = isSquare
      ? landscape(4 * x + 12 * time, 4 * y - 8 * time, seed + plane + 3)
      : landscape(4 * x - 5 * time, 4 * y + 3 * time, seed + plane);
    return plane ? 64 + (value >> 1) : Math.min(255, value + (grain(x, y, time) & 3));
  };

export const SCENES = {
  moving: moving(),
  /** A fixed camera: only a small square moves, and it rests now and then. */
  surveillance(x, y, time, plane) {
    const left = 5 * (time - (time >> 3) * 3 - Math.max(0, (time & 7) - 5));
    return x >= left && x < left + 12 && y >= 20 && y < 34 ? 230 - 90 * plane : landscape(4 * x, 4 * y, plane);
  },
  noise: (x, y, time, plane) => grain(x, y, 3 * time + plane),
  /** Only black and white, so residuals reach ±255. */
  saturatedNoise: (x, y, time, plane) => (grain(x, y, 3 * time + plane) & 1) * 255,
  /** Squares of 1 to 16 pixels that swap colours in every frame. */
  checkerboard: (x, y, time) => (((x >> ((time >> 1) % 5)) + (y >> ((time >> 1) % 5)) + time) & 1) * 255,
  /** Flat, with jumps between the extremes. */
  flat: (_x, _y, time, plane) => [0, 255, 255, 128, 17][(time + plane) % 5],
  /** Black glyphs on white that scroll, under a fixed coloured bar. */
  screen(x, y, time, plane) {
    if (y < 12) return [80, 200, 90][plane];
    const row = y + 5 * time;
    return plane ? 128 : row % 14 < 9 && x % 8 < 6 && grain(x, row >> 1, 0) < 100 ? 0 : 255;
  },
} satisfies Record<string, Painter>;

export function psnr(a: Uint8Array, b: Uint8Array) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) ** 2;
  return 10 * Math.log10((255 * 255 * a.length) / sum);
}
