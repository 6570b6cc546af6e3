// Adds quantised blocks back to their prediction. Each function returns whether the levels may be illegal.
import { zipLow64 } from '../../../common/simd';
import { addFlatResidual, addResidual, Samples } from '../../inverse-transform';
import { Quantiser } from './quantiser';

/** Only from this QP on can quantisation error carry a residual of ±255 past the transform's range. */
export const FIRST_RISKY_QP = 36;

/** All ones over each block that has levels, so that stale ones count as zero. */
@inline
function codedLanes(masks: u32): v128 {
  const both = i32x4.splat(masks);
  return v128.not(i16x8.eq(v128.shuffle<u16>(both, both, 0, 0, 0, 0, 5, 5, 5, 5), i16x8.splat(0)));
}


@inline
function reconstructPair(
  pixels: usize,
  levels: usize,
  masks: u32,
  firstDc: i32,
  secondDc: i32,
  quantiser: Quantiser,
  samples: Samples,
): bool {
  if (masks == 0) {
    const flat =
      samples == Samples.Chroma
        ? i32x4.splat((firstDc & 0xffff) | (secondDc << 16))
        : zipLow64(i16x8.splat(<i16>firstDc), i16x8.splat(<i16>secondDc));
    addFlatResidual(pixels, flat);
    return false;
  }
  const coded = codedLanes(masks);
  const dc = i64x2(<u16>firstDc, <u16>secondDc);
  const evenScale = v128.and(quantiser.evenScale, coded);
  const oddScale = v128.and(quantiser.oddScale, coded);
  return addResidual(pixels, levels, evenScale, oddScale, dc, samples, quantiser.qp >= FIRST_RISKY_QP);
}

/** The DC values are scaled already, and zero where DC is among the levels. */
export function reconstructLumaPair(
  pixels: usize,
  levels: usize,
  masks: u32,
  firstDc: i32,
  secondDc: i32,
  quantiser: Quantiser,
): bool {
  return reconstructPair(pixels, levels, masks, firstDc, secondDc, quantiser, Samples.Luma);
}

export function reconstructChromaPair(
  pixels: usize,
  levels: usize,
  masks: u32,
  cbDc: i32,
  crDc: i32,
  quantiser: Quantiser,
): bool {
  return reconstructPair(pixels, levels, masks, cbDc, crDc, quantiser, Samples.Chroma);
}

export function reconstructPackedBlock(pixels: usize, levels: usize, quantiser: Quantiser): bool {
  const risky = quantiser.qp >= FIRST_RISKY_QP;
  return addResidual(pixels, levels, quantiser.evenScale, quantiser.oddScale, i16x8.splat(0), Samples.Packed, risky);
}
