// Areas of one flat colour (titles, test cards, letterboxes) show an error of a single level, which quantising at an
// ordinary QP allows. Coding the first macroblock of such an area finely is cheap, and the rest predict from it.
import { TILE_BYTES, TILE_CHROMA, TILE_STRIDE } from '../../../common/tile';
import { MacroblockType } from '../macroblock';
import { Worker } from '../worker';

/** Fine enough for DC to be exact. */
export const FLAT_COLOUR_QP = 10;
/** Past this QP, bits are too scarce to spend on it. */
export const COARSEST_QP = 40;

// Samples that deblocking a macroblock's outer edges leaves alone.
const LUMA_CENTRE: usize = 8 * TILE_STRIDE + 8;
const CHROMA_CENTRE: usize = TILE_CHROMA + 4 * TILE_STRIDE + 8;

function isAll(tile: usize, luma: v128, chroma: v128): bool {
  for (let at: usize = 0; at < TILE_BYTES; at += TILE_STRIDE) {
    if (v128.any_true(v128.xor(v128.load(tile + at), at < TILE_CHROMA ? luma : chroma))) return false;
  }
  return true;
}

/** Whether the source is inside a flat area whose colour the reconstruction in `tile` does not have. */
@inline
export function missesFlatColour(worker: Worker, tile: usize): bool {
  const source = worker.source;
  const luma = v128.load8_splat(source);
  if (v128.any_true(v128.xor(v128.load(source), luma)) || worker.qp > COARSEST_QP) return false;
  const chroma = v128.load16_splat(source, TILE_CHROMA);
  const hasLuma = load<u8>(tile, LUMA_CENTRE) == load<u8>(source);
  const hasCentre = hasLuma && load<u16>(tile, CHROMA_CENTRE) == load<u16>(source, TILE_CHROMA);
  // Intra blocks close in on the colour one by one, so the first may be off.
  if (hasCentre && (worker.record.type != MacroblockType.IntraBlocks || isAll(tile, luma, chroma))) return false;
  return isInFlatArea(source, worker.column, worker.row, worker.encoder.columns);
}

/** Whether a source tile is all one colour, and so are those left of it and above it. */
export function isInFlatArea(source: usize, column: i32, row: i32, columns: i32): bool {
  const luma = v128.load8_splat(source);
  const chroma = v128.load16_splat(source, TILE_CHROMA);
  return (
    isAll(source, luma, chroma) &&
    (column == 0 || isAll(source - TILE_BYTES, luma, chroma)) &&
    (row == 0 || isAll(source - columns * TILE_BYTES, luma, chroma))
  );
}
