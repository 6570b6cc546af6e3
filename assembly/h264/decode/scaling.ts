// Scan tables (8.5.6 to 8.5.9). An entry holds a coefficient's byte offset in its low word, and above it the scale
// for one QP % 6, such that a coefficient is (level · scale · 2^(QP / 6) + 32) >> 6 for either block size.
import { ZIGZAG } from '../../common/zigzag';
import { BLOCK_SCAN, CHROMA_DC_SCAN } from '../inverse-transform';
import { levelScale, normAdjust8x8 } from '../tables';

/** The caller writes six lists of 16 weights and two of 64 here, in zigzag order. */
const WEIGHT_BYTES = 6 * 16 + 2 * 64;
const SCANS_4X4 = WEIGHT_BYTES;
const SCANS_8X8 = SCANS_4X4 + 6 * 6 * 64;
const LUMA_DC = SCANS_8X8 + 2 * 6 * 256;
const CHROMA_DC = LUMA_DC + 64;
export const SCALING_BYTES: usize = CHROMA_DC + 16;

/** The scale that leaves a level as it is. */
const UNSCALED = 64;

/** `list` counts intra Y, Cb and Cr, then the same for inter. */
@inline
export function scan4x4(scaling: usize, list: i32, remainder: i32): usize {
  return scaling + SCANS_4X4 + (list * 6 + remainder) * 64;
}

/** `list` is 0 for intra and 1 for inter. */
@inline
export function scan8x8(scaling: usize, list: i32, remainder: i32): usize {
  return scaling + SCANS_8X8 + (list * 6 + remainder) * 256;
}


@inline
export function lumaDcScan(scaling: usize): usize {
  return scaling + LUMA_DC;
}


@inline
export function chromaDcScan(scaling: usize): usize {
  return scaling + CHROMA_DC;
}

/** Four times LevelScale(QP % 6, 0, 0). */
@inline
export function dcScaleOf(scan: usize): i32 {
  return load<u16>(scan, 2);
}

/** Stores a level at its place in `block`, scaled. */
@inline
export function placeLevel(block: usize, entry: usize, level: i32, shift: i32): void {
  store<i16>(block + load<u16>(entry), (((level * <i32>load<u16>(entry, 2)) << shift) + 32) >> 6);
}


@inline
function setEntry(scan: usize, index: i32, offset: i32, scale: i32): void {
  store<u32>(scan + 4 * index, offset | (scale << 16));
}

export function buildScans(scaling: usize): void {
  for (let index = 0; index < 16; index++) {
    const offset = <i32>load<u8>(BLOCK_SCAN + index);
    setEntry(lumaDcScan(scaling), index, offset, UNSCALED);
    if (index < 4) setEntry(chromaDcScan(scaling), index, load<u8>(CHROMA_DC_SCAN + index), UNSCALED);
    for (let table = 0; table < 36; table++) {
      const weight = <i32>load<u8>(scaling + 16 * (table / 6) + index);
      const scale = 4 * weight * levelScale(table % 6, offset >> 4, (offset >> 1) & 3);
      setEntry(scan4x4(scaling, 0, table), index, offset, scale);
    }
  }
  for (let index = 0; index < 64; index++) {
    const x = (<i32>load<u8>(ZIGZAG + index)) & 7;
    const y = (<i32>load<u8>(ZIGZAG + index)) >> 3;
    for (let table = 0; table < 12; table++) {
      const weight = <i32>load<u8>(scaling + 6 * 16 + 64 * (table / 6) + index);
      setEntry(scan8x8(scaling, 0, table), index, 16 * x + 2 * y, weight * normAdjust8x8(table % 6, x, y));
    }
  }
}
