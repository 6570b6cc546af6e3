// Inverse quantisation of whole blocks in place (7.4.4), for levels of 12 bits. Results saturate to 12 bits too.
import { sumLanes16 } from '../../common/simd';
import { BLOCK_BYTES, idctOffset } from '../idct';

const ONES: usize = memory.data<i16>([1, 1, 1, 1, 1, 1, 1, 1], 16);
const LARGEST: usize = memory.data<i16>([2047, 2047, 2047, 2047, 2047, 2047, 2047, 2047], 16);

/** Gives magnitudes the signs of `levels`, and saturates them: a negative one may be 1 greater. */
@inline
function withSigns(magnitudes: v128, levels: v128): v128 {
  const signs = i16x8.shr_s(levels, 15);
  return i16x8.sub(v128.xor(i16x8.min_u(magnitudes, i16x8.sub(v128.load(LARGEST), signs)), signs), signs);
}

/** The second method, which is H.263's. */
export function dequantiseUniform(block: usize, quantiser: i32): void {
  const step = i16x8.splat(<i16>(2 * quantiser));
  const bias = i16x8.splat(<i16>((quantiser - 1) | 1));
  // Any larger level saturates anyway, and this one's product fits 16 bits.
  const largestLevel = 1024 >> (31 - clz(quantiser));
  const limit = i16x8.splat(<i16>largestLevel);
  for (const end = block + BLOCK_BYTES; block < end; block += 16) {
    const levels = v128.load(block);
    const products = i16x8.mul(i16x8.min_s(i16x8.abs(levels), limit), step);
    // The bias is less than a step, so the minimum drops it only for a level of zero.
    v128.store(block, withSigns(i16x8.add(products, i16x8.min_s(products, bias)), levels));
  }
}

/**
 * The first method, which is MPEG-2's. The standard wants mismatch control in intra blocks too, but libavcodec and Xvid
 * both reconstruct without it, and following them keeps their streams free of drift.
 */
export function dequantiseWeighted(block: usize, matrix: usize, quantiser: i32, isInter: bool): void {
  const scale = i16x8.splat(<i16>quantiser);
  const half = isInter ? v128.load(ONES) : i16x8.splat(0);
  let parity = i16x8.splat(0);
  for (let offset: usize = 0; offset < BLOCK_BYTES; offset += 16) {
    const levels = v128.load(block + offset);
    const magnitudes = i16x8.abs(levels);
    const doubled = i16x8.add(i16x8.add(magnitudes, magnitudes), i16x8.min_s(magnitudes, half));
    const steps = i16x8.mul(v128.load(matrix + offset), scale);
    const low = i32x4.shr_u(i32x4.extmul_low_i16x8_s(doubled, steps), 4);
    const high = i32x4.shr_u(i32x4.extmul_high_i16x8_s(doubled, steps), 4);
    const coefficients = withSigns(i16x8.narrow_i32x4_s(low, high), levels);
    v128.store(block + offset, coefficients);
    parity = v128.xor(parity, coefficients);
  }
  if (!isInter) return;
  const last = block + idctOffset(63);
  store<i16>(last, (<i32>load<i16>(last)) ^ (~sumLanes16(parity) & 1));
}
