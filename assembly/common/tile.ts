// A tile is one macroblock of 4:2:0 samples with its rows 16 bytes apart, so kernels reach them by fixed offsets.
//
//     0 ┌──────────────────┐
//       │ 16 rows of Y     │
//   256 ├──────────────────┤
//       │ 8 rows of Cb Cr  │  interleaved, as in NV12
//   384 └──────────────────┘

export const TILE_STRIDE: usize = 16;
export const TILE_CHROMA: usize = 256;
export const TILE_BYTES: usize = 384;

/** Copies eight rows of 16 bytes. */
@inline
export function copyEightRows(to: usize, toStride: usize, from: usize, fromStride: usize): void {
  copyFourRows(to, toStride, from, fromStride);
  copyFourRows(to + 4 * toStride, toStride, from + 4 * fromStride, fromStride);
}


@inline
function copyFourRows(to: usize, toStride: usize, from: usize, fromStride: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to + toStride, v128.load(from + fromStride));
  v128.store(to + 2 * toStride, v128.load(from + 2 * fromStride));
  v128.store(to + 3 * toStride, v128.load(from + 3 * fromStride));
}

/** Writes a tile into a luma plane and an interleaved chroma plane of the same stride. */
export function storeTile(tile: usize, luma: usize, chroma: usize, stride: usize): void {
  copyEightRows(luma, stride, tile, TILE_STRIDE);
  copyEightRows(luma + 8 * stride, stride, tile + 8 * TILE_STRIDE, TILE_STRIDE);
  copyEightRows(chroma, stride, tile + TILE_CHROMA, TILE_STRIDE);
}
