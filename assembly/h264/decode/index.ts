// The H.264 decoder's module: everything below the slice header. The caller reads the headers and keeps the
// reference lists, and names pictures by their slot.
import { arenaStart } from '../../common/arena';
import { buildCabacTables } from './cabac';
import { buildCavlcTables } from './cavlc';
import { Decoder } from './context';
import { buildScans } from './scaling';

export { conceal } from './conceal';
export { exportI420, exportRgba, setOutputMatrix } from './output';
export { beginSlice, decodeRow } from './slice-data';

export function createDecoder(): Decoder {
  buildCabacTables();
  buildCavlcTables();
  return changetype<Decoder>(arenaStart());
}

/** Lays the memory out for a size in macroblocks. It must reach `slotStart(decoder, 0)` before `clear`. */
export function layOut(decoder: Decoder, columns: i32, rows: i32, hasChroma: bool): void {
  decoder.layOut(columns, rows, hasChroma);
}

export function clear(decoder: Decoder): void {
  decoder.clear();
}

export function slotStart(decoder: Decoder, slot: i32): usize {
  return decoder.slotStart(slot);
}

export function payloadOf(decoder: Decoder): usize {
  return decoder.payload;
}

export function payloadBytesOf(decoder: Decoder): usize {
  return decoder.payloadBytes;
}

export function sliceOf(decoder: Decoder): usize {
  return changetype<usize>(decoder.slice);
}

/** Where the scaling lists go before `useScalingLists`. */
export function scalingListsOf(decoder: Decoder): usize {
  return decoder.scaling;
}

export function useScalingLists(decoder: Decoder): void {
  buildScans(decoder.scaling);
}

export function beginPicture(decoder: Decoder, slot: i32, isReference: bool): void {
  // Long before the slice numbers could wrap around, the records that hold old ones are wiped.
  if (decoder.sliceNumber > 0x40000000) {
    decoder.clear();
    decoder.sliceNumber = 0;
  }
  decoder.picture = decoder.pictureIn(slot);
  decoder.isReference = isReference;
  decoder.firstSliceNumber = decoder.sliceNumber + 1;
  decoder.finishedRows = 0;
  memory.fill(decoder.rowCounts, 0, 4 * decoder.rows);
}

export function isComplete(decoder: Decoder): bool {
  return decoder.finishedRows == decoder.rows;
}
