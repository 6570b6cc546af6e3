// The analysis stage: decides, quantises and reconstructs a row of macroblocks.
import { sumLanes16 } from '../../common/simd';
import { bytes1 } from '../../common/splats';
import { storeTile, TILE_BYTES, TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { BlockMode } from '../intra-predict-4x4';
import { MAX_QP, swapBlockOrder } from '../tables';
import { writeMacroblock } from './cavlc-macroblock';
import { Encoder } from './context';
import { FLAT_COLOUR_QP, missesFlatColour } from './flat-colour';
import { analyseInter, repeatMacroblock } from './inter';
import { NO_LIMIT, tryIntra } from './intra';
import { MacroblockType, NOT_INTER } from './macroblock';
import { BlockKind, quantiserFor } from './quantiser';
import { CHROMA_AC_PAIRS } from './residual';
import { Worker } from './worker';

/** With no more levels than this, not counting separate DC, even the longest codes stay below the size of I_PCM. */
const SURELY_SMALL = 40;
/** The samples and mb_type. This leaves room for mb_qp_delta below the 3200 bits that A.3.1 allows. */
const PCM_BITS: u32 = 8 * TILE_BYTES + 9;


@inline
function countLevels(masks: usize): v128 {
  return i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(v128.load(masks)));
}

/** Completes the record, and returns how many levels the macroblock has. */
function finishRecord(worker: Worker): i32 {
  const record = worker.record;
  record.qp = <u8>worker.qp;
  record.pattern = <u8>worker.pattern;
  if (record.type != MacroblockType.Intra4x4) record.blockModes = i8x16.splat(<i8>BlockMode.Dc);
  if (worker.pattern == 0) {
    record.lumaCounts = i8x16.splat(0);
    record.chromaCounts = 0;
    return 0;
  }
  const upper = countLevels(worker.residual.maskAddress(0));
  const lower = countLevels(worker.residual.maskAddress(8));
  const chroma = countLevels(worker.residual.maskAddress(2 * CHROMA_AC_PAIRS));
  record.lumaCounts = swapBlockOrder(i8x16.narrow_i16x8_u(upper, lower));
  record.chromaCounts = i64x2.extract_lane(i8x16.narrow_i16x8_u(chroma, chroma), 0);
  return sumLanes16(i16x8.add(i16x8.add(upper, lower), chroma));
}

function isLargerThanPcm(worker: Worker): bool {
  const writer = worker.trialWriter;
  writer.begin(worker.trialBits);
  writeMacroblock(writer, worker.record, worker.above, worker.residual, worker.encoder.isKey, 0, worker.entropyScratch);
  return writer.bitCount > PCM_BITS;
}

/** Returns the tile of samples. Outside the High profiles a PCM sample may not be zero. */
function adoptPcm(worker: Worker): usize {
  const record = worker.record;
  const samples = worker.residual.levels(0);
  for (let at: usize = 0; at < TILE_BYTES; at += 16)
    v128.store(samples + at, i8x16.max_u(v128.load(worker.source + at), bytes1()));
  record.type = <u8>MacroblockType.Pcm;
  record.reference = NOT_INTER;
  record.pattern = 0;
  record.vectors = i32x4.splat(0);
  record.blockModes = i8x16.splat(<i8>BlockMode.Dc);
  record.lumaCounts = i8x16.splat(16);
  record.chromaCounts = 0x1010101010101010;
  return samples;
}

/** Returns the tile that holds the reconstruction. */
function codeAt(worker: Worker, qp: i32, intra: bool): usize {
  worker.qp = qp;
  worker.quantiser = quantiserFor(qp, BlockKind.Inter);
  worker.overflowed = worker.needsPcm = false;
  worker.record.toleratedError = 0;
  if (!intra) return worker.encoder.isRepeat ? repeatMacroblock(worker) : analyseInter(worker);
  tryIntra(worker, NO_LIMIT);
  return worker.tile;
}

/** Returns the tile that holds the reconstruction. */
function analyseMacroblock(worker: Worker, qp: i32): usize {
  const encoder = worker.encoder;
  let tile = codeAt(worker, qp, encoder.isKey);
  // Where quantisation error would overflow a decoder, half the step halves the error.
  while (worker.overflowed) tile = codeAt(worker, worker.qp - 6, encoder.isKey);
  if (missesFlatColour(worker, tile) && !encoder.isRepeat) tile = codeAt(worker, min(qp, FLAT_COLOUR_QP), true);
  const levels = finishRecord(worker);
  return worker.needsPcm || (levels > SURELY_SMALL && isLargerThanPcm(worker)) ? adoptPcm(worker) : tile;
}

/** Needs the row above analysed, and the reference interpolated. */
export function analyseRow(encoder: Encoder, worker: Worker, row: i32): void {
  const stride = encoder.stride;
  const picture = encoder.current;
  const lastLine = encoder.lastLine(row);
  const offsets = encoder.qpOffsets + row * encoder.columns;
  worker.encoder = encoder;
  worker.row = row;
  worker.search.setPlanes(stride, encoder.planeBytes);
  for (let column = 0; column < encoder.columns; column++) {
    worker.column = column;
    worker.source = encoder.firstTile(row) + column * TILE_BYTES;
    worker.lumaOffset = 16 * (row * stride + column);
    worker.chromaOffset = 8 * row * stride + 16 * column;
    worker.record = encoder.firstRecord(row).at(column);
    worker.above = worker.record.at(-encoder.recordStride);
    worker.residual = encoder.residual(column, row);

    const qp = encoder.hasQpOffsets ? min(max(encoder.qp + load<i8>(offsets + column), 0), MAX_QP) : encoder.qp;
    const tile = analyseMacroblock(worker, qp);
    storeTile(tile, picture.luma + worker.lumaOffset, picture.chroma + worker.chromaOffset, stride);
    v128.store(lastLine + 16 * column, v128.load(tile, TILE_CHROMA - TILE_STRIDE));
    v128.store(lastLine + stride + 16 * column, v128.load(tile, TILE_BYTES - TILE_STRIDE));
  }
}
