// The entropy stage for macroblocks that the GPU has decided. bindings/gpu/layout.ts draws their packed form.
// Vector differences and skips depend on the neighbours' final motion, so they are worked out here.
import { subtractVectors } from '../../../common/motion-vector';
import { TILE_BYTES } from '../../../common/tile';
import { BLOCK_SCAN, CHROMA_DC_SCAN, SECOND_BLOCK } from '../../inverse-transform';
import { adoptPcm } from '../analyse';
import { finishRecord } from '../decide/trials';
import { finishRow } from '../entropy/code-row';
import { leadingQuadrantsOf, MacroblockType, packReferences, UNUSED } from '../macroblock';
import {
  loadNeighbourhood,
  ownCell,
  predictPartition,
  predictVector,
  setCell,
  skipVector,
} from '../motion/vector-prediction';
import { CHROMA_DC_AND_AC, CHROMA_DC_ONLY } from '../residual/chroma';
import { CHROMA_AC_PAIRS, CHROMA_DC_PAIR, Residual } from '../residual/layout';
import { Worker } from '../worker';
import { uploadOf } from './upload';

const TYPE_SHIFT = 28;
const CHROMA_AC_BLOCKS: u32 = 0xff << (2 * CHROMA_AC_PAIRS);
const CHROMA_DC_BLOCKS: u32 = 0b11 << (2 * CHROMA_DC_PAIR);

/** The types as the GPU numbers them. The four inter ones come first, as in `MacroblockType`. */
const enum PackedType {
  Intra4x4 = 4,
  Intra16x16,
  Pcm,
}

// Each `unpack` function takes the address of its part, and returns the address after it.

function unpackWhole(worker: Worker, at: usize, hasLevels: bool): usize {
  const record = worker.record;
  const cell = ownCell(worker, 0, 0);
  const vector = load<i32>(at);
  const skips = !hasLevels && vector == skipVector(cell);
  record.begin(skips ? MacroblockType.Skip : MacroblockType.Inter16x16, packReferences(0, UNUSED));
  record.vectors0 = i32x4.splat(vector);
  if (!skips) record.differences0 = i32x4.splat(subtractVectors(vector, predictVector(cell, 2, 0)));
  return at + 4;
}

function unpackPartitions(worker: Worker, at: usize, type: MacroblockType): usize {
  const record = worker.record;
  record.begin(type, packReferences(0, UNUSED));
  for (let quadrants = leadingQuadrantsOf(type); quadrants; quadrants &= quadrants - 1) {
    const first = ctz(quadrants);
    const last = type == MacroblockType.Inter8x8 ? first : first + type;
    const vector = load<i32>(at + 4 * first);
    const difference = subtractVectors(vector, predictPartition(ownCell(worker, 0, first), type, first, 0));
    record.setQuadrant(0, first, 0, vector, difference);
    record.setQuadrant(0, last, 0, vector, difference);
    setCell(ownCell(worker, 0, first), vector, 0);
    setCell(ownCell(worker, 0, last), vector, 0);
  }
  return at + 16;
}

function unpackModes(worker: Worker, at: usize, hasBlocks: bool): usize {
  const record = worker.record;
  record.beginIntra(hasBlocks ? MacroblockType.IntraBlocks : MacroblockType.Intra16x16);
  record.intraModes = load<u8>(at);
  if (!hasBlocks) return at + 4;
  const pairs = v128.load8x8_u(at + 4);
  record.blockModes = v128.and(v128.or(pairs, i16x8.shl(pairs, 4)), i8x16.splat(15));
  return at + 12;
}

function unpackLevels(residual: Residual, at: usize, blocks: u32): usize {
  residual.clearLumaMasks();
  v128.store(residual.maskAddress(2 * CHROMA_AC_PAIRS), i32x4.splat(0));
  store<u64>(residual.maskAddress(2 * CHROMA_AC_PAIRS + 8), 0);
  for (; blocks; blocks &= blocks - 1) {
    const block = ctz(blocks);
    const isChromaDc = block >= 2 * CHROMA_DC_PAIR;
    const levels = residual.levels(block >> 1) + (block & 1) * select<usize>(2, SECOND_BLOCK, isChromaDc);
    const scan = select(CHROMA_DC_SCAN, BLOCK_SCAN, isChromaDc);
    let mask = <u32>load<u16>(at);
    store<u16>(residual.maskAddress(block), mask);
    for (at += 2; mask; mask &= mask - 1, at += 2) store<i16>(levels + load<u8>(scan + ctz(mask)), load<i16>(at));
    at += at & 2;
  }
  return at;
}

/** coded_block_pattern. */
@inline
function patternOf(blocks: u32, isIntra16x16: bool): i32 {
  let luma = 0;
  for (let rest = blocks & 0xffff; rest; rest &= ~(15 << (ctz(rest) & 12))) luma |= 1 << (ctz(rest) >> 2);
  const chroma = blocks & CHROMA_AC_BLOCKS ? CHROMA_DC_AND_AC : blocks & CHROMA_DC_BLOCKS ? CHROMA_DC_ONLY : 0;
  return (isIntra16x16 && luma ? 15 : luma) | chroma;
}

/** Codes a row of the packed macroblocks at `at`, and returns where the next row starts. */
export function codeGpuRow(worker: Worker, row: i32, at: usize): usize {
  const encoder = worker.encoder;
  const source = encoder.job.source;
  const upload = uploadOf(encoder, source);
  for (let column = 0; column < encoder.columns; column++) {
    const index = row * encoder.columns + column;
    const type = <i32>(load<u32>(at) >> TYPE_SHIFT);
    const blocks = load<u32>(at) & ((1 << TYPE_SHIFT) - 1);
    worker.locate(column, row);
    at += 4;
    if (type == PackedType.Pcm) {
      worker.source = source.tiles + index * TILE_BYTES;
      adoptPcm(worker);
    } else {
      if (type >= PackedType.Intra4x4) {
        at = unpackModes(worker, at, type == PackedType.Intra4x4);
      } else {
        loadNeighbourhood(worker, 0);
        at =
          type == MacroblockType.Inter16x16 ? unpackWhole(worker, at, blocks != 0) : unpackPartitions(worker, at, type);
      }
      at = unpackLevels(worker.residual, at, blocks);
      worker.qp = upload.order(index).qp;
      worker.pattern = patternOf(blocks, type == PackedType.Intra16x16);
      worker.uses8x8 = false;
      finishRecord(worker);
    }
    encoder.slice.add(worker);
  }
  finishRow(encoder, row);
  return at;
}
