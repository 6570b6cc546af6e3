// Bringing a subsampled row to full size. Doubling weighs the two nearest samples 3:1, with libjpeg's alternating
// rounding. Sixteen times a 12-bit sample, plus 8, still fits an unsigned lane. Rows are written in whole vectors.
import { zipHigh16, zipLow16 } from '../../common/simd';
import { loadSamples, storeSamples } from './samples';

/** In memory, because the engine would rebuild a constant on every turn of a loop. */
const ROUNDINGS: usize = memory.data<u16>([1, 7]);


@inline
function threeToOne(near: v128, far: v128): v128 {
  return i16x8.add(i16x8.add(near, near), i16x8.add(near, far));
}


@inline
function storeInterleaved<Sample>(target: usize, x: usize, even: v128, odd: v128): void {
  if (sizeof<Sample>() == 1) {
    v128.store(target + 2 * x, v128.or(even, i16x8.shl(odd, 8)));
  } else {
    v128.store(target + 4 * x, zipLow16(even, odd));
    v128.store(target + 4 * x, zipHigh16(even, odd), 16);
  }
}

/** Doubles `count` samples. The row has a copy of its edge sample on each side. */
export function doubleAcross<Sample>(row: usize, target: usize, count: usize): void {
  const one = v128.load16_splat(ROUNDINGS);
  const left = row - sizeof<Sample>();
  for (let x: usize = 0; x < count; x += 8) {
    const middle = loadSamples<Sample>(left, x + 1);
    const shared = threeToOne(middle, one);
    const even = i16x8.add(shared, loadSamples<Sample>(left, x));
    const odd = i16x8.add(i16x8.add(shared, one), loadSamples<Sample>(left, x + 2));
    storeInterleaved<Sample>(target, x, i16x8.shr_u(even, 2), i16x8.shr_u(odd, 2));
  }
}

/** One of the two rows that lie between `near` and `far`. `rounding` is 1 if `far` is above, else 2. */
export function doubleDown<Sample>(near: usize, far: usize, target: usize, count: usize, rounding: i32): void {
  const bias = i16x8.splat(<i16>rounding);
  for (let x: usize = 0; x < count; x += 8) {
    const sum = threeToOne(loadSamples<Sample>(near, x), loadSamples<Sample>(far, x));
    storeSamples<Sample>(target, x, i16x8.shr_u(i16x8.add(sum, bias), 2));
  }
}

/** Both of the above at once, rounding only at the end. */
export function doubleBothWays<Sample>(near: usize, far: usize, target: usize, count: usize): void {
  const one = v128.load16_splat(ROUNDINGS);
  const seven = v128.load16_splat(ROUNDINGS, 2);
  let previous = threeToOne(loadSamples<Sample>(near, -8), loadSamples<Sample>(far, -8));
  let middle = threeToOne(loadSamples<Sample>(near, 0), loadSamples<Sample>(far, 0));
  for (let x: usize = 0; x < count; x += 8) {
    const next = threeToOne(loadSamples<Sample>(near, x + 8), loadSamples<Sample>(far, x + 8));
    const shared = threeToOne(middle, seven);
    const even = i16x8.add(i16x8.add(shared, one), v128.shuffle<u16>(previous, middle, 7, 8, 9, 10, 11, 12, 13, 14));
    const odd = i16x8.add(shared, v128.shuffle<u16>(middle, next, 1, 2, 3, 4, 5, 6, 7, 8));
    storeInterleaved<Sample>(target, x, i16x8.shr_u(even, 4), i16x8.shr_u(odd, 4));
    previous = middle;
    middle = next;
  }
}

/** Any other ratio repeats samples: `width` of them come out, `outOf` for every `taken`. */
export function repeatAcross<Sample>(row: usize, target: usize, width: usize, taken: u32, outOf: u32): void {
  let phase: u32 = 0;
  for (const end = target + width * sizeof<Sample>(); target < end; target += sizeof<Sample>()) {
    store<Sample>(target, load<Sample>(row));
    phase += taken;
    if (phase < outOf) continue;
    phase -= outOf;
    row += sizeof<Sample>();
  }
}
