// The analysis stage: decides, quantises and reconstructs macroblocks.
import { bytes1 } from '../../common/splats';
import { storeTile, TILE_BYTES, TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { BlockMode } from '../intra-predict-4x4';
import { MAX_QP } from '../tables';
import { FLAT_COLOUR_QP, missesFlatColour } from './decide/flat-colour';
import { decideQuickly } from './decide/quick';
import { decideByRate, decideIntraByRate } from './decide/rated';
import { forceSkip } from './decide/skip';
import { finishRecord, priceMacroblock } from './decide/trials';
import { BIT } from './entropy/prices';
import { Source } from './frames';
import { codeBareIntra, NO_LIMIT, tryIntra } from './intra/macroblock';
import { MacroblockType } from './macroblock';
import { CHROMA_DC_AND_AC } from './residual/chroma';
import { BlockKind, quantiserFor } from './residual/quantiser';
import { Worker } from './worker';

/** With no more levels than this, not counting separate DC, even the longest codes stay below the size of I_PCM. */
const SURELY_SMALL = 40;
/** The samples and mb_type. This leaves room for mb_qp_delta below the 3200 bits that A.3.1 allows. */
const PCM_BITS = 8 * <i32>TILE_BYTES + 9;

/** Outside the High profiles a PCM sample may not be zero. */
export function adoptPcm(worker: Worker): void {
  const record = worker.record;
  worker.tile = worker.residual.levels(0);
  for (let at: usize = 0; at < TILE_BYTES; at += 16)
    v128.store(worker.tile + at, i8x16.max_u(v128.load(worker.source + at), bytes1()));
  record.beginIntra(MacroblockType.Pcm);
  record.pattern = <u8>(15 | CHROMA_DC_AND_AC);
  record.uses8x8 = false;
  record.codedDc = 0b111;
  record.blockModes = i8x16.splat(<i8>BlockMode.Dc);
  record.lumaCounts = i8x16.splat(16);
  record.chromaCounts = 0x1010101010101010;
}


@inline
function begin(worker: Worker, qp: i32): void {
  worker.qp = qp;
  worker.quantiser = quantiserFor(qp, BlockKind.Inter);
  worker.overflowed = worker.needsPcm = false;
  worker.clearTrials();
}

function codeAt(worker: Worker, qp: i32, intra: bool): void {
  begin(worker, qp);
  if (worker.encoder.preset.isRated) {
    if (intra) decideIntraByRate(worker);
    else decideByRate(worker);
  } else if (intra) {
    tryIntra(worker, NO_LIMIT);
  } else {
    decideQuickly(worker);
  }
}


@inline
function mustBeIntra(worker: Worker): bool {
  const job = worker.encoder.job;
  return job.isKey || (worker.row >= job.refreshStart && worker.row < job.refreshEnd);
}

/** Codes the macroblock in the fewest bits, whatever it then looks like. */
export function analyseBare(worker: Worker): void {
  begin(worker, worker.encoder.sliceQp);
  if (mustBeIntra(worker) || !forceSkip(worker)) codeBareIntra(worker);
  finishRecord(worker);
}

export function analyseAt(worker: Worker, qp: i32): void {
  const intra = mustBeIntra(worker);
  codeAt(worker, qp, intra);
  // Where quantisation error would overflow a decoder, half the step halves the error.
  while (worker.overflowed) codeAt(worker, worker.qp - 6, intra);
  if (missesFlatColour(worker, worker.tile)) codeAt(worker, min(qp, FLAT_COLOUR_QP), true);
  const levels = finishRecord(worker);
  if (worker.needsPcm || (levels > SURELY_SMALL && priceMacroblock(worker) > BIT * PCM_BITS)) adoptPcm(worker);
}

/** Moves to a macroblock, and returns its QP. */
@inline
export function beginMacroblock(worker: Worker, column: i32, row: i32): i32 {
  const encoder = worker.encoder;
  const source = encoder.job.source;
  const index = row * encoder.columns + column;
  worker.locate(column, row);
  worker.source = source.tiles + index * TILE_BYTES;
  worker.lumaOffset = 16 * (row * encoder.stride + column);
  worker.chromaOffset = 8 * row * encoder.stride + 16 * column;
  worker.luma = encoder.isRead ? encoder.current.luma + worker.lumaOffset : worker.spareRow + 16 * column;
  worker.chroma = encoder.isRead ? encoder.current.chroma + worker.chromaOffset : worker.luma + 16 * encoder.stride;
  return macroblockQp(source, index, encoder.qp);
}

/** `qp` is the frame's. */
@inline
export function macroblockQp(source: Source, index: i32, qp: i32): i32 {
  if (source.hasQpOffsets) qp += load<i8>(source.qpOffsets + index);
  if (source.hasAdaptiveOffsets) qp += load<i8>(source.adaptiveOffsets + index);
  return min(max(qp, 0), MAX_QP);
}


@inline
export function storeMacroblock(worker: Worker): void {
  const encoder = worker.encoder;
  const lastLine = encoder.lastLine(worker.row) + 16 * worker.column;
  storeTile(worker.tile, worker.luma, worker.chroma, encoder.stride);
  v128.store(lastLine, v128.load(worker.tile, TILE_CHROMA - TILE_STRIDE));
  v128.store(lastLine + encoder.stride, v128.load(worker.tile, TILE_BYTES - TILE_STRIDE));
}

/** Analyses one of `parts` equal parts of a row. Needs the row above analysed up to the end of the next part. */
export function analysePart(worker: Worker, parts: i32, row: i32, part: i32): void {
  const encoder = worker.encoder;
  const end = ((part + 1) * encoder.columns) / parts;
  for (let column = (part * encoder.columns) / parts; column < end; column++) {
    const qp = beginMacroblock(worker, column, row);
    if (encoder.isBare) analyseBare(worker);
    else analyseAt(worker, qp);
    storeMacroblock(worker);
  }
}
