// From strips of 16 picture rows to tiles: 256 bytes of luma, then 8 rows of interleaved Cb and Cr.
import type { Memory } from '../kernels/harness.js';

const lumaAt = (tiles: number, x: number, y: number) => tiles + (x >> 4) * 384 + 16 * y + (x & 15);
const chromaAt = (tiles: number, x: number, y: number) => lumaAt(tiles, 2 * x, 16 + y);

export function importLuma(
  { u8 }: Memory,
  tiles: number,
  count: number,
  luma: number,
  fromFull: number,
  toFull: number,
) {
  for (let at = luma; fromFull !== toFull && at < luma + 256 * count; at++) {
    const moved = toFull ? ((u8[at] - 16) * 255) / 219 : 16 + (u8[at] * 219) / 255;
    u8[at] = Math.max(0, Math.min(255, Math.round(moved)));
  }
  for (let y = 0; y < 16; y++) {
    for (let x = 0; x < 16 * count; x++) u8[lumaAt(tiles, x, y)] = u8[luma + y * 16 * count + x];
  }
}

/** Each chroma sample is the mean of `across` × `down` samples, which lie `step` bytes apart in their rows. */
export function importChroma(
  { u8 }: Memory,
  tiles: number,
  count: number,
  planes: number[],
  across: number,
  down: number,
  step = 1,
) {
  const stride = 8 * count * across * step;
  for (let plane = 0; plane < 2; plane++) {
    for (let y = 0; y < 8; y++) {
      for (let x = 0; x < 8 * count; x++) {
        const first = planes[plane] + y * down * stride + x * across * step;
        const last = first + (down - 1) * stride;
        const sum = u8[first] + u8[first + across - 1] + u8[last] + u8[last + across - 1];
        u8[chromaAt(tiles, x, y) + plane] = (sum + 2) >> 2;
      }
    }
  }
}

/** Weights have 15 fraction bits, and stand in the matrix in the order of a pixel's bytes. */
export function importRgb(
  { u8, i16, i32 }: Memory,
  tiles: number,
  count: number,
  pixels: number,
  pixelBytes: number,
  matrix: number,
) {
  const stride = 16 * count * pixelBytes;
  const weigh = (at: number, field: number) => {
    const weights = (matrix + 16 * field) / 2;
    return u8[at] * i16[weights] + u8[at + 1] * i16[weights + 8] + u8[at + 2] * i16[weights + 1];
  };
  const weighSquare = (at: number, field: number) =>
    weigh(at, field) +
    weigh(at + pixelBytes, field) +
    weigh(at + stride, field) +
    weigh(at + stride + pixelBytes, field);
  for (let y = 0; y < 16; y++) {
    for (let x = 0; x < 16 * count; x++) {
      const at = pixels + y * stride + x * pixelBytes;
      u8[lumaAt(tiles, x, y)] = (weigh(at, 0) + i32[(matrix + 32) / 4]) >> 15;
      if ((x | y) & 1) continue;
      u8[chromaAt(tiles, x / 2, y / 2)] = Math.min(255, 128 + ((weighSquare(at, 3) + (1 << 16)) >> 17));
      u8[chromaAt(tiles, x / 2, y / 2) + 1] = Math.min(255, 128 + ((weighSquare(at, 5) + (1 << 16)) >> 17));
    }
  }
}

export function reduceDepth({ u8, u16 }: Memory, samples: number, count: number, bitDepth: number, fullRange: number) {
  const shift = bitDepth === 16 ? 1 : 0;
  const greatest = (2 ** bitDepth - 1) >> shift;
  const factor = Math.round(fullRange ? (255 * 32768) / greatest : (256 * 32768) / (greatest + 1));
  for (let i = 0; i < count; i++) {
    u8[samples + i] = Math.min(255, (Math.min(u16[samples / 2 + i] >> shift, greatest) * factor + 16384) >> 15);
  }
}

export function shrinkTiles({ u8 }: Memory, to: number, stride: number, tiles: number, count: number) {
  const mean = (a: number, b: number) => (a + b + 1) >> 1;
  for (let y = 0; y < 4; y++) {
    for (let x = 0; x < 4 * count; x++) {
      let sum = 0;
      for (let at = lumaAt(tiles, 4 * x, 4 * y), end = at + 4; at < end; at++) {
        sum += mean(mean(u8[at], u8[at + 16]), mean(u8[at + 32], u8[at + 48]));
      }
      u8[to + y * stride + x] = sum >> 2;
    }
  }
}

export function storeTile({ u8 }: Memory, tile: number, luma: number, chroma: number, stride: number) {
  for (let y = 0; y < 24; y++) {
    const row = y < 16 ? luma + y * stride : chroma + (y - 16) * stride;
    for (let x = 0; x < 16; x++) u8[row + x] = u8[tile + 16 * y + x];
  }
}

export function padSides({ u8 }: Memory, row: number, stride: number, width: number, rows: number, pixelBytes: number) {
  for (; rows > 0; rows--, row += stride) {
    for (let x = 0; x < 32; x++) {
      u8[row - 1 - x] = u8[row - 1 - x + pixelBytes];
      u8[row + width + x] = u8[row + width + x - pixelBytes];
    }
  }
}

export function splitChroma({ u8 }: Memory, cb: number, cr: number, pairs: number, count: number) {
  for (let x = 0; x < count; x++) {
    u8[cb + x] = u8[pairs + 2 * x];
    u8[cr + x] = u8[pairs + 2 * x + 1];
  }
}
