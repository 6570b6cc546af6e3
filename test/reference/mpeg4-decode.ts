// Clause numbers are those of ISO/IEC 14496-2.
import type { Memory } from '../kernels/harness.js';

const clamp = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value));
const QUARTER_TAPS = [-1, 3, -6, 20, 20, -6, 3, -1];

/** 7.6.2.2, along one line of a block's size + 1 samples. */
function interpolate(line: number[], quarter: number, rounding: number) {
  const size = line.length - 1;
  const mirrored = (at: number) => line[at < 0 ? -1 - at : at > size ? 2 * size + 1 - at : at];
  return line.slice(0, size).map((whole, at) => {
    if (quarter === 0) return whole;
    const sum = QUARTER_TAPS.reduce((total, tap, index) => total + tap * mirrored(at + index - 3), 0);
    const half = clamp((sum + 16 - rounding) >> 5, 0, 255);
    return quarter === 2 ? half : (half + line[at + (quarter >> 1)] + 1 - rounding) >> 1;
  });
}

export function predictQuarter(
  { u8 }: Memory,
  target,
  targetStride,
  source,
  stride,
  size,
  quarterX,
  quarterY,
  rounding,
  averages,
) {
  const rows = Array.from({ length: size + 1 }, (_, y) =>
    interpolate([...u8.subarray(source + y * stride, source + y * stride + size + 1)], quarterX, rounding),
  );
  for (let x = 0; x < size; x++) {
    interpolate(
      rows.map((row) => row[x]),
      quarterY,
      rounding,
    ).forEach((value, y) => {
      const at = target + y * targetStride + x;
      u8[at] = averages ? (u8[at] + value + 1) >> 1 : value;
    });
  }
}

/** 7.6.4. */
export function gatherClamped({ u8 }: Memory, target, plane, width, height, left, top, rows) {
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < 16; x++) {
      u8[target + 32 * y + x] = u8[plane + clamp(top + y, 0, height - 1) * width + clamp(left + x, 0, width - 1)];
    }
  }
}

/** 7.4.4.2. */
export function dequantiseUniform({ i16 }: Memory, block: number, quantiser: number) {
  for (let at = block / 2; at < block / 2 + 64; at++) {
    const magnitude = (2 * Math.abs(i16[at]) + 1) * quantiser - (quantiser % 2 ? 0 : 1);
    i16[at] = clamp(Math.sign(i16[at]) * magnitude, -2048, 2047);
  }
}

/** 7.4.4.1, with the mismatch control of 7.4.4.5 for inter blocks. */
export function dequantiseWeighted({ i16 }: Memory, block: number, matrix: number, quantiser: number, isInter: number) {
  let sum = 0;
  for (let index = 0; index < 64; index++) {
    const level = i16[block / 2 + index];
    const value = Math.trunc(((2 * level + isInter * Math.sign(level)) * i16[matrix / 2 + index] * quantiser) / 16);
    sum += i16[block / 2 + index] = clamp(value, -2048, 2047);
  }
  const last = block / 2 + 63;
  if (isInter && sum % 2 === 0) i16[last] += i16[last] % 2 ? -1 : 1;
}

/** Each sample of a hole from the nearest known ones left and right; then what remains from those above and below. */
export function fillPlane({ u8 }, plane, shape, columns, rows, size) {
  const [width, height] = [columns * size, rows * size];
  const isHole = (x, y) => u8[shape + Math.floor(y / size) * columns + Math.floor(x / size)];
  function filled(line) {
    return line.map((value, at) => {
      const before = line.slice(0, at).findLast((other) => other !== undefined);
      const after = line.slice(at).find((other) => other !== undefined);
      return value ?? (before === undefined ? after : (before + (after ?? before) + 1) >> 1);
    });
  }
  const lines = Array.from({ length: height }, (_, y) =>
    filled(Array.from({ length: width }, (_, x) => (isHole(x, y) ? undefined : u8[plane + y * width + x]))),
  );
  for (let x = 0; x < width; x++) {
    filled(lines.map((line) => line[x])).forEach((value, y) => (u8[plane + y * width + x] = value ?? 128));
  }
}
