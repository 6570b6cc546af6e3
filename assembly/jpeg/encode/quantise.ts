// Quantisation by reciprocal, fused with the zigzag. The levels stay in rows: only the 64 bits that say which of them
// are not zero are put in zigzag order, and the entropy coder walks those bits.
//
// The reciprocals are single-precision floats. With 16-bit ones a 12-bit level could be off by several steps.
import { toZigzagMask } from './lookups';

/** Adding 1.5 × 2²³ rounds a float to a whole number and leaves it in the low bits. */
export const ROUNDER: usize = memory.data<f32>([12582912]);

// A quantiser, each part row by row and in the units of the DCT's output:
//   reciprocals  64 × f32
//   steps        64 × f32
//   dead zones   64 × u16   magnitudes up to this become zero
export const STEPS = 256;
const DEAD_ZONES = 512;
export const QUANTISER_BYTES = 640;

/** Rounds to the nearest whole numbers, ties to even. */
@inline
export function roundToIntegers(values: v128, rounder: v128): v128 {
  return i32x4.sub(f32x4.add(values, rounder), rounder);
}

/** `table` holds 64 16-bit steps; `unit` is the DCT's output for a step of 1. */
export function setSteps(quantiser: usize, table: usize, unit: f32): void {
  for (let index: usize = 0; index < 64; index++) {
    const step = <f32>load<u16>(table + index * 2) * unit;
    store<f32>(quantiser + index * 4, 1 / step);
    store<f32>(quantiser + index * 4, step, STEPS);
  }
}

/** AC coefficients up to `width` steps become zero. */
export function setDeadZone(quantiser: usize, width: f32): void {
  store<u16>(quantiser, 0, DEAD_ZONES);
  for (let index: usize = 1; index < 64; index++) {
    store<u16>(
      quantiser + index * 2,
      <u16>min<f32>(load<f32>(quantiser + index * 4, STEPS) * width, 32767),
      DEAD_ZONES,
    );
  }
}


@inline
function divide(coefficients: v128, reciprocals: v128, rounder: v128): v128 {
  return roundToIntegers(f32x4.mul(f32x4.convert_i32x4_s(coefficients), reciprocals), rounder);
}


@inline
function outsideDeadZone(levels: v128, coefficients: v128, deadZones: v128): v128 {
  return v128.andnot(levels, i16x8.eq(i16x8.sub_sat_u(i16x8.abs(coefficients), deadZones), i16x8.splat(0)));
}

/** The zeros of two rows, as bits in zigzag order. */
@inline
function zerosOf(row: usize, upper: v128, lower: v128): u64 {
  return toZigzagMask(row, i8x16.bitmask(i8x16.eq(i8x16.narrow_i16x8_s(upper, lower), i8x16.splat(0))));
}

/** Quantises `row` and the one below it, and returns their zeros. */
@inline
function quantiseRows(block: usize, quantiser: usize, levels: usize, row: usize, rounder: v128, deadZone: bool): u64 {
  const from = block + row * 16;
  const reciprocals = quantiser + row * 32;
  let upper = i16x8.narrow_i32x4_s(
    divide(v128.load16x4_s(from, 0), v128.load(reciprocals, 0), rounder),
    divide(v128.load16x4_s(from, 8), v128.load(reciprocals, 16), rounder),
  );
  let lower = i16x8.narrow_i32x4_s(
    divide(v128.load16x4_s(from, 16), v128.load(reciprocals, 32), rounder),
    divide(v128.load16x4_s(from, 24), v128.load(reciprocals, 48), rounder),
  );
  if (deadZone) {
    upper = outsideDeadZone(upper, v128.load(from, 0), v128.load(quantiser + row * 16, DEAD_ZONES));
    lower = outsideDeadZone(lower, v128.load(from, 16), v128.load(quantiser + row * 16, DEAD_ZONES + 16));
  }
  v128.store(levels + row * 16, upper, 0);
  v128.store(levels + row * 16, lower, 16);
  return zerosOf(row, upper, lower);
}


@inline
function quantise(coefficients: usize, quantiser: usize, levels: usize, deadZone: bool): u64 {
  const rounder = v128.load32_splat(ROUNDER);
  const zeros =
    quantiseRows(coefficients, quantiser, levels, 0, rounder, deadZone) |
    quantiseRows(coefficients, quantiser, levels, 2, rounder, deadZone) |
    quantiseRows(coefficients, quantiser, levels, 4, rounder, deadZone) |
    quantiseRows(coefficients, quantiser, levels, 6, rounder, deadZone);
  return ~(zeros | 1);
}

/** Rounds to the nearest levels, which may overwrite the coefficients. Returns the block's mask: see `maskOf`. */
export function quantiseNearest(coefficients: usize, quantiser: usize, levels: usize): u64 {
  return quantise(coefficients, quantiser, levels, false);
}

export function quantiseWithDeadZone(coefficients: usize, quantiser: usize, levels: usize): u64 {
  return quantise(coefficients, quantiser, levels, true);
}

/** Bit k is set where the AC level at place k of the zigzag sequence is not zero. */
export function maskOf(levels: usize): u64 {
  let zeros: u64 = 1;
  for (let row: usize = 0; row < 8; row += 2) {
    zeros |= zerosOf(row, v128.load(levels + row * 16), v128.load(levels + row * 16, 16));
  }
  return ~zeros;
}
