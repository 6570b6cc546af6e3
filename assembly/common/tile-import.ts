// Turns a strip of 16 picture rows, in any input format, into a row of tiles.
// The caller copies each plane's rows to a stride of whole macroblocks and calls `completeStripPlane` on it.
import { repeatRow } from './plane';
import { zipLow8 } from './simd';
import { bytes128 } from './splats';
import { copyEightRows, TILE_BYTES, TILE_CHROMA, TILE_STRIDE } from './tile';

/** Fills a strip's plane out to `stride` × `allRows` by repeating its last pixel and its last row. */
export function completeStripPlane(
  plane: usize,
  stride: usize,
  rowBytes: usize,
  pixelBytes: usize,
  rows: i32,
  allRows: i32,
): void {
  for (let y = 0; y < rows; y++) {
    const row = plane + y * stride;
    for (let x = rowBytes; x < stride; x++) store<u8>(row + x, load<u8>(row + x - pixelBytes));
  }
  repeatRow(plane + (rows - 1) * stride, stride, stride, allRows - rows);
}

/**
 * Rounds `count` samples (a multiple of 16) of 9 to 16 bits to 8, in place. Limited range scales by a power of
 * two; full range takes the greatest value to 255.
 */
export function reduceDepth(samples: usize, count: usize, bitDepth: i32, fullRange: bool): void {
  // The multiplier is signed, so 16-bit samples lose their last bit first.
  const shift = bitDepth >> 4;
  const greatest = ((1 << bitDepth) - 1) >> shift;
  const factor = fullRange ? ((255 << 15) + greatest / 2) / greatest : (256 << 15) / (greatest + 1);
  const scale = i16x8.splat(<i16>factor);
  const limit = i16x8.splat(<i16>greatest);
  for (let i: usize = 0; i < count; i += 16) {
    const low = i16x8.min_u(i16x8.shr_u(v128.load(samples + 2 * i), shift), limit);
    const high = i16x8.min_u(i16x8.shr_u(v128.load(samples + 2 * i, 16), shift), limit);
    v128.store(samples + i, i8x16.narrow_i16x8_u(i16x8.q15mulr_sat_s(low, scale), i16x8.q15mulr_sat_s(high, scale)));
  }
}

/** Between 16–235 and 0–255, in place. The gains have 14 fraction bits, which round every sample correctly. */
function changeLumaRange(samples: usize, count: usize, toFull: bool): void {
  const oldBlack = i16x8.splat(toFull ? 16 : 0);
  const newBlack = i16x8.splat(toFull ? 0 : 16);
  const gain = i16x8.splat(toFull ? 19077 : 14071);
  for (const end = samples + count; samples < end; samples += 8) {
    const doubled = i16x8.shl(i16x8.sub(v128.load8x8_u(samples), oldBlack), 1);
    const moved = i16x8.add(i16x8.q15mulr_sat_s(doubled, gain), newBlack);
    v128.store64_lane(samples, i8x16.narrow_i16x8_u(moved, moved), 0);
  }
}

/** If the strip's range is not the tiles', the strip is changed to theirs first. */
export function importLuma(tiles: usize, count: usize, luma: usize, fromFull: bool, toFull: bool): void {
  const stride = 16 * count;
  if (fromFull != toFull) changeLumaRange(luma, 16 * stride, toFull);
  for (const end = luma + stride; luma < end; luma += 16, tiles += TILE_BYTES) {
    copyEightRows(tiles, TILE_STRIDE, luma, stride);
    copyEightRows(tiles + 8 * TILE_STRIDE, TILE_STRIDE, luma + 8 * stride, stride);
  }
}

export function importNv12Chroma(tiles: usize, count: usize, chroma: usize): void {
  const stride = 16 * count;
  for (const end = chroma + stride; chroma < end; chroma += 16, tiles += TILE_BYTES) {
    copyEightRows(tiles + TILE_CHROMA, TILE_STRIDE, chroma, stride);
  }
}

export function importGrayChroma(tiles: usize, count: usize): void {
  const neutral = bytes128();
  for (const end = tiles + count * TILE_BYTES; tiles < end; tiles += TILE_BYTES) {
    for (let at = TILE_CHROMA; at < TILE_BYTES; at += TILE_STRIDE) v128.store(tiles + at, neutral);
  }
}

export function import420Chroma(tiles: usize, count: usize, cb: usize, cr: usize): void {
  for (let y: usize = 0; y < 8; y++) {
    let to = tiles + TILE_CHROMA + y * TILE_STRIDE;
    for (const end = cb + 8 * count; cb < end; cb += 8, cr += 8, to += TILE_BYTES) {
      v128.store(to, zipLow8(v128.load64_zero(cb), v128.load64_zero(cr)));
    }
  }
}

/** Averages each two rows. */
export function import422Chroma(tiles: usize, count: usize, cb: usize, cr: usize): void {
  const stride = 8 * count;
  for (let y: usize = 0; y < 8; y++, cb += stride, cr += stride) {
    let to = tiles + TILE_CHROMA + y * TILE_STRIDE;
    for (const end = cb + stride; cb < end; cb += 8, cr += 8, to += TILE_BYTES) {
      const upper = zipLow8(v128.load64_zero(cb), v128.load64_zero(cr));
      v128.store(to, i8x16.avgr_u(upper, zipLow8(v128.load64_zero(cb + stride), v128.load64_zero(cr + stride))));
    }
  }
}


@inline
function meanOfSquares(row: usize, stride: usize): v128 {
  const upper = i16x8.extadd_pairwise_i8x16_u(v128.load(row));
  const sums = i16x8.add(upper, i16x8.extadd_pairwise_i8x16_u(v128.load(row + stride)));
  return i16x8.avgr_u(i16x8.shr_u(sums, 1), i16x8.splat(0));
}

/** Averages each 2×2 square. */
export function import444Chroma(tiles: usize, count: usize, cb: usize, cr: usize): void {
  const stride = 16 * count;
  for (let y: usize = 0; y < 8; y++, cb += stride, cr += stride) {
    let to = tiles + TILE_CHROMA + y * TILE_STRIDE;
    for (const end = cb + stride; cb < end; cb += 16, cr += 16, to += TILE_BYTES) {
      v128.store(to, v128.or(meanOfSquares(cb, stride), i16x8.shl(meanOfSquares(cr, stride), 8)));
    }
  }
}
