// The inverse DCT for 12-bit samples, in 32-bit floats: 16-bit lanes would leave no room for fraction bits.
// It reads the block layout of common/idct.ts. IEEE arithmetic in a fixed order gives the same result everywhere.
import { zipHigh32, zipHigh64, zipLow32, zipLow64 } from '../../common/simd';

/** cos(kπ/16) / 2 for k from 1 to 7, once for every lane. */
// prettier-ignore
const COSINES: usize = memory.data<f32>([
  0.4903926402, 0.4903926402, 0.4903926402, 0.4903926402,
  0.4619397663, 0.4619397663, 0.4619397663, 0.4619397663,
  0.4157348062, 0.4157348062, 0.4157348062, 0.4157348062,
  0.3535533906, 0.3535533906, 0.3535533906, 0.3535533906,
  0.2777851165, 0.2777851165, 0.2777851165, 0.2777851165,
  0.1913417162, 0.1913417162, 0.1913417162, 0.1913417162,
  0.0975451610, 0.0975451610, 0.0975451610, 0.0975451610,
], 16);

/** Adding 1.5 × 2^23 rounds a float to a whole number and leaves that in its low bits. */
const ROUNDER: f32 = 12582912;
const LEVEL: i32 = 2048;
const MAX_SAMPLE: i16 = 4095;
/** Eight vectors: four columns, or four rows. */
const HALF: usize = 128;


@inline
function times(value: v128, k: usize): v128 {
  return f32x4.mul(value, v128.load(COSINES + 16 * (k - 1)));
}


@inline
function storeTransposed(a: v128, b: v128, c: v128, d: v128, target: usize): void {
  const lowAb = zipLow32(a, b);
  const lowCd = zipLow32(c, d);
  const highAb = zipHigh32(a, b);
  const highCd = zipHigh32(c, d);
  v128.store(target, zipLow64(lowAb, lowCd));
  v128.store(target, zipHigh64(lowAb, lowCd), 16);
  v128.store(target, zipLow64(highAb, highCd), 32);
  v128.store(target, zipHigh64(highAb, highCd), 48);
}

/** Four transforms side by side. The inputs stand in the order 0 2 1 3 4 6 5 7. */
@inline
function transformHalf(source: usize, target: usize): void {
  const x0 = v128.load(source);
  const x2 = v128.load(source, 16);
  const x4 = v128.load(source, 64);
  const x6 = v128.load(source, 80);
  const sum = times(f32x4.add(x0, x4), 4);
  const difference = times(f32x4.sub(x0, x4), 4);
  const outer = f32x4.add(times(x2, 2), times(x6, 6));
  const inner = f32x4.sub(times(x2, 6), times(x6, 2));
  const even0 = f32x4.add(sum, outer);
  const even1 = f32x4.add(difference, inner);
  const even2 = f32x4.sub(difference, inner);
  const even3 = f32x4.sub(sum, outer);

  const x1 = v128.load(source, 32);
  const x3 = v128.load(source, 48);
  const x5 = v128.load(source, 96);
  const x7 = v128.load(source, 112);
  const odd0 = f32x4.add(f32x4.add(times(x1, 1), times(x3, 3)), f32x4.add(times(x5, 5), times(x7, 7)));
  const odd1 = f32x4.sub(f32x4.sub(times(x1, 3), times(x3, 7)), f32x4.add(times(x5, 1), times(x7, 5)));
  const odd2 = f32x4.add(f32x4.sub(times(x1, 5), times(x3, 1)), f32x4.add(times(x5, 7), times(x7, 3)));
  const odd3 = f32x4.add(f32x4.sub(times(x1, 7), times(x3, 5)), f32x4.sub(times(x5, 3), times(x7, 1)));

  const y0 = f32x4.add(even0, odd0);
  const y7 = f32x4.sub(even0, odd0);
  storeTransposed(y0, f32x4.add(even1, odd1), f32x4.add(even2, odd2), f32x4.add(even3, odd3), target);
  storeTransposed(f32x4.sub(even3, odd3), f32x4.sub(even2, odd2), f32x4.sub(even1, odd1), y7, target + HALF);
}

/** Like `idctToPixels`, into 16-bit samples from 0 to 4095. `scratch` takes 512 bytes. */
export function idctToSamples12(block: usize, steps: usize, target: usize, stride: usize, scratch: usize): void {
  for (let offset: usize = 0; offset < 128; offset += 16) {
    const coefficients = v128.load(block + offset);
    const factors = v128.load(steps + offset);
    const lower = i32x4.mul(i32x4.shr_s(i32x4.shl(coefficients, 16), 16), i32x4.shr_u(i32x4.shl(factors, 16), 16));
    const upper = i32x4.mul(i32x4.shr_s(coefficients, 16), i32x4.shr_u(factors, 16));
    v128.store(scratch + 2 * offset, f32x4.convert_i32x4_s(lower));
    v128.store(scratch + 2 * offset, f32x4.convert_i32x4_s(upper), 16);
    v128.store(block + offset, i32x4.splat(0));
  }

  const between = scratch + 2 * HALF;
  transformHalf(scratch, between);
  transformHalf(scratch + HALF, between + HALF / 2);
  transformHalf(between, scratch);
  transformHalf(between + HALF, scratch + HALF / 2);

  const rounder = f32x4.splat(ROUNDER);
  const origin = i32x4.splat(reinterpret<i32>(ROUNDER) - LEVEL);
  const maxSample = i16x8.splat(MAX_SAMPLE);
  for (let row = scratch; row < scratch + HALF; row += 16, target += stride) {
    const left = i32x4.sub(f32x4.add(v128.load(row), rounder), origin);
    const right = i32x4.sub(f32x4.add(v128.load(row, HALF), rounder), origin);
    v128.store(target, i16x8.min_u(i16x8.narrow_i32x4_u(left, right), maxSample));
  }
}
