// Fills in the macroblocks that no slice gave.
import { bytes128 } from '../../common/splats';
import { TILE_BYTES, TILE_CHROMA } from '../../common/tile';
import { copyBlock } from '../interpolate';
import { Decoder } from './context';
import { UNFILTERED } from './filter-row';
import { beginRecord } from './macroblock';
import { INTRA, UNUSED } from './records';
import { filterFinishedRows, keepMacroblock } from './slice-data';

/** Copies each missing macroblock from the picture in `slot`, or makes it grey if that is negative. Returns how many. */
export function conceal(decoder: Decoder, slot: i32): i32 {
  const stride = decoder.stride;
  const tile = decoder.tile;
  let count = 0;
  decoder.sliceNumber++;
  for (let at: usize = 0; at < TILE_BYTES; at += 16) v128.store(tile + at, bytes128());
  for (let row = decoder.finishedRows; row < decoder.rows; row++) {
    for (let column = 0; column < decoder.columns; column++) {
      decoder.info = decoder.infoAt(column, row);
      if (decoder.info.slice >= decoder.firstSliceNumber) continue;
      if (slot >= 0) {
        const from = decoder.pictureIn(slot) + 16 * column;
        copyBlock(tile, from + 16 * row * stride, stride, 16, 16);
        copyBlock(tile + TILE_CHROMA, from + decoder.chromaDistance + 8 * row * stride, stride, 16, 8);
      }
      decoder.column = column;
      decoder.row = row;
      beginRecord(decoder.info, INTRA, 0);
      decoder.info.filterMode = <u8>UNFILTERED;
      decoder.motionAt(decoder.picture, column, row).clear(UNUSED);
      keepMacroblock(decoder);
      count++;
    }
  }
  filterFinishedRows(decoder);
  return count;
}
