// The decision among the intra types and modes.
import { tileSatd } from '../../common/satd';
import { tileSad } from '../../common/sad';
import { TILE_CHROMA } from '../../common/tile';
import {
  ChromaMode,
  gatherChromaEdge,
  gatherLumaEdge,
  HAS_ABOVE,
  HAS_ABOVE_RIGHT,
  HAS_BOTH,
  HAS_LEFT,
  LumaMode,
  predictChroma,
  predictLuma16x16,
} from '../intra-predict';
import { quantiseChroma, reconstructChroma } from './chroma-residual';
import { finishIntra4x4, tryIntra4x4 } from './intra-4x4';
import { codeIntra16x16Luma } from './luma-residual';
import { MacroblockType, NOT_INTER } from './macroblock';
import { Worker } from './worker';

export const NO_LIMIT = 1 << 24;
const FLAT_BITS = 100;

/** For each set of HAS_LEFT and HAS_ABOVE, a bit for each mode that may be used. */
const LUMA_MODES = memory.data<u8>([0b0100, 0b0110, 0b0101, 0b1111]);
const CHROMA_MODES = memory.data<u8>([0b0001, 0b0011, 0b0101, 0b1111]);

/** The row above comes from its copy before deblocking; the picture's current row is not filtered yet. */
function findNeighbours(worker: Worker): void {
  const encoder = worker.encoder;
  const above = encoder.lastLine(worker.row - 1) + 16 * worker.column;
  gatherLumaEdge(worker.lumaEdge, above, encoder.current.luma + worker.lumaOffset, encoder.stride);
  worker.available =
    (worker.record.at(-1).isInside ? HAS_LEFT : 0) |
    (worker.above.isInside ? HAS_ABOVE : 0) |
    (worker.above.at(1).isInside ? HAS_ABOVE_RIGHT : 0);
}

/** The cost of a mode's Exp-Golomb code. */
@inline
function modeCost(worker: Worker, mode: i32): i32 {
  return worker.quantiser.costOfBits(63 - 2 * clz(mode + 1));
}

function chooseLumaMode(worker: Worker): LumaMode {
  let best = i32.MAX_VALUE;
  for (let modes = <i32>load<u8>(LUMA_MODES + (worker.available & HAS_BOTH)); modes; modes &= modes - 1) {
    const mode: LumaMode = ctz(modes);
    predictLuma16x16(worker.tile, worker.lumaEdge, mode, worker.available);
    const cost = tileSad(worker.source, worker.tile, 16) + modeCost(worker, mode);
    best = min(best, (cost << 2) | mode);
  }
  return best & 3;
}

function codeChroma(worker: Worker): void {
  const prediction = worker.tile + TILE_CHROMA;
  const encoder = worker.encoder;
  const above = encoder.lastLine(worker.row - 1) + encoder.stride + 16 * worker.column;
  gatherChromaEdge(worker.chromaEdge, above, encoder.current.chroma + worker.chromaOffset, encoder.stride);
  let best = i32.MAX_VALUE;
  for (let modes = <i32>load<u8>(CHROMA_MODES + (worker.available & HAS_BOTH)); modes; modes &= modes - 1) {
    const mode: ChromaMode = ctz(modes);
    predictChroma(prediction, worker.chromaEdge, mode, worker.available);
    const cost = tileSad(worker.source + TILE_CHROMA, prediction, 8) + modeCost(worker, mode);
    best = min(best, (cost << 2) | mode);
  }
  worker.record.intraModes |= <u8>((best & 3) << 2);
  predictChroma(prediction, worker.chromaEdge, best & 3, worker.available);
  quantiseChroma(worker, worker.tile, true);
  reconstructChroma(worker, worker.tile);
}

/** Codes the macroblock as intra into `worker.tile` if that costs less than `limit`, and returns whether it did. */
export function tryIntra(worker: Worker, limit: i32): bool {
  const record = worker.record;
  findNeighbours(worker);
  const mode = chooseLumaMode(worker);
  predictLuma16x16(worker.tile, worker.lumaEdge, mode, worker.available);
  const wholeCost = tileSatd(worker.source, worker.tile) + modeCost(worker, mode);
  const blockLimit = min(limit, wholeCost);
  // Blocks cannot pay for their modes where the macroblock is flat, and seldom save more than a third.
  const triesBlocks = wholeCost > worker.quantiser.costOfBits(FLAT_BITS) && 2 * wholeCost < 3 * limit;
  if (triesBlocks && tryIntra4x4(worker, blockLimit) < blockLimit) {
    record.type = <u8>MacroblockType.Intra4x4;
    finishIntra4x4(worker);
  } else if (wholeCost < limit) {
    record.type = <u8>MacroblockType.Intra16x16;
    codeIntra16x16Luma(worker);
  } else {
    return false;
  }
  record.intraModes = <u8>mode;
  codeChroma(worker);
  record.reference = NOT_INTER;
  record.vectors = i32x4.splat(0);
  return true;
}
