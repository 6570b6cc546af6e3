// slice_data (7.3.4), a row at a time.
import { storeTile, TILE_BYTES, TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { decodeSkipFlag } from './cabac-syntax';
import { readAtMost } from './cavlc';
import { COEFFICIENT_BYTES, Decoder } from './context';
import { buildDistanceTables } from './direct';
import { filterRow } from './filter-row';
import { decodeMacroblock, decodeSkipped, filterSettingsFor } from './macroblock';
import { SliceType } from './slice';

export const enum Progress {
  More,
  Finished,
  Damaged,
}

/** Removes each 3 that follows two zeros, in place (7.4.1). Returns the new end. */
export function unescapeBytes(from: usize, end: usize): usize {
  let to = from;
  let zeros = 0;
  while (from < end) {
    const bytes = v128.load(from);
    const isZero = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0)));
    // The store may not reach the last byte unless that is taken too, so a zero there goes the slow way.
    if (zeros == 0 && !(isZero & ((isZero >> 1) | 0x8000)) && from + 16 <= end) {
      v128.store(to, bytes);
      from += 16;
      to += 16;
      continue;
    }
    const byte = load<u8>(from++);
    if (zeros < 2 || byte != 3) store<u8>(to++, byte);
    zeros = byte ? 0 : zeros + 1;
  }
  return to;
}

/** Starts on the `length` bytes at `decoder.payload`, a NAL unit whose header is in `decoder.slice`. */
export function beginSlice(decoder: Decoder, length: usize): Progress {
  const slice = decoder.slice;
  const reader = decoder.reader;
  let end = unescapeBytes(decoder.payload, decoder.payload + length);
  while (end > decoder.payload && load<u8>(end - 1) == 0) end--;
  if (8 * <i32>(end - decoder.payload) <= slice.headerBits) return Progress.Damaged;
  const trailingBits = ctz(<u32>load<u8>(end - 1)) + 1;
  reader.open(decoder.payload, end - decoder.payload);
  reader.end += trailingBits;
  reader.skip(slice.headerBits);

  decoder.sliceNumber++;
  decoder.column = slice.firstMacroblock % decoder.columns;
  decoder.row = slice.firstMacroblock / decoder.columns;
  decoder.qp = slice.qp;
  decoder.filterSettings = filterSettingsFor(decoder, slice.qp);
  decoder.changedQp = false;
  decoder.skipRun = -1;
  if (slice.type == SliceType.B) buildDistanceTables(decoder);
  if (slice.usesCabac) {
    reader.skip(reader.bitsLeftInByte & 7);
    // The engine reads ahead of the standard's, so the reader's own end is moved out of its way.
    decoder.dataEnd = reader.end;
    reader.end -= 64;
    decoder.cabac.initialiseContexts(slice.type == SliceType.I ? 0 : slice.cabacInitIdc + 1, slice.qp);
    decoder.cabac.start(reader);
  }
  return Progress.More;
}

/** Bits of data left; CABAC reads the stop bit too, so −1 is its true end. */
@inline
function cabacBitsLeft(decoder: Decoder): i32 {
  return <i32>(decoder.reader.position + decoder.cabac.bitsAhead - decoder.dataEnd);
}


@inline
function decodeWithCabac(decoder: Decoder): Progress {
  if (decoder.slice.type != SliceType.I && decodeSkipFlag(decoder)) decodeSkipped(decoder);
  else decodeMacroblock(decoder);
  const ends = decoder.cabac.terminates();
  if (decoder.reader.hasFailed || cabacBitsLeft(decoder) < -1) return Progress.Damaged;
  return ends ? Progress.Finished : Progress.More;
}


@inline
function decodeWithCavlc(decoder: Decoder): Progress {
  const reader = decoder.reader;
  if (decoder.skipRun < 0) {
    decoder.skipRun = decoder.slice.type == SliceType.I ? 0 : readAtMost(reader, decoder.columns * decoder.rows);
  }
  if (decoder.skipRun-- > 0) decodeSkipped(decoder);
  else decodeMacroblock(decoder);
  if (reader.hasFailed) return Progress.Damaged;
  return decoder.skipRun <= 0 && reader.bitsLeft == 0 ? Progress.Finished : Progress.More;
}


@inline
function findNeighbours(decoder: Decoder): void {
  const info = (decoder.info = decoder.infoAt(decoder.column, decoder.row));
  const motion = (decoder.motion = decoder.motionAt(decoder.picture, decoder.column, decoder.row));
  const above = info.at(-decoder.recordStride);
  const hasLeft = info.at(-1).slice == decoder.sliceNumber;
  const hasAbove = above.slice == decoder.sliceNumber;
  decoder.left = select(info.at(-1), decoder.outsideInfo, hasLeft);
  decoder.above = select(above, decoder.outsideInfo, hasAbove);
  decoder.leftMotion = select(motion.at(-1), decoder.outsideMotion, hasLeft);
  decoder.aboveMotion = select(motion.at(-decoder.columns), decoder.outsideMotion, hasAbove);
}

/** Puts the tile in the picture, and counts the macroblock as decoded. */
@inline
export function keepMacroblock(decoder: Decoder): void {
  const stride = decoder.stride;
  const row = decoder.row;
  const tile = decoder.tile;
  const isNew = decoder.info.slice < decoder.firstSliceNumber;
  decoder.info.slice = decoder.sliceNumber;
  store<i32>(decoder.rowCounts + 4 * row, load<i32>(decoder.rowCounts + 4 * row) + <i32>isNew);
  if (row < decoder.finishedRows) return;
  const x = 16 * decoder.column;
  const picture = decoder.picture;
  storeTile(tile, picture + 16 * row * stride + x, picture + decoder.chromaDistance + 8 * row * stride + x, stride);
  v128.store(decoder.lastLine(row) + x, v128.load(tile, TILE_CHROMA - TILE_STRIDE));
  v128.store(decoder.lastLine(row) + stride + x, v128.load(tile, TILE_BYTES - TILE_STRIDE));
}

/** Rows are filtered in order, each once all of it is decoded. Slices may come in any order. */
export function filterFinishedRows(decoder: Decoder): void {
  while (
    decoder.finishedRows < decoder.rows &&
    load<i32>(decoder.rowCounts + 4 * decoder.finishedRows) == decoder.columns
  ) {
    filterRow(decoder, decoder.finishedRows++);
  }
}

/** Decodes to the end of the row or of the slice. */
export function decodeRow(decoder: Decoder): Progress {
  let progress = Progress.More;
  for (; progress == Progress.More && decoder.column < decoder.columns; decoder.column++) {
    findNeighbours(decoder);
    progress = decoder.slice.usesCabac ? decodeWithCabac(decoder) : decodeWithCavlc(decoder);
    if (progress == Progress.Damaged) {
      memory.fill(decoder.coefficients, 0, COEFFICIENT_BYTES);
      return progress;
    }
    keepMacroblock(decoder);
  }
  filterFinishedRows(decoder);
  decoder.column = 0;
  return ++decoder.row == decoder.rows && progress == Progress.More ? Progress.Damaged : progress;
}
