// The decision among the intra types and modes.
import { tileSad } from '../../../common/sad';
import { tileSatd } from '../../../common/satd';
import { TILE_CHROMA } from '../../../common/tile';
import {
  ChromaMode,
  gatherChromaEdge,
  gatherLumaEdge,
  HAS_ABOVE,
  HAS_ABOVE_RIGHT,
  HAS_BOTH,
  HAS_CORNER,
  HAS_LEFT,
  LumaMode,
  predictChroma,
  predictLuma16x16,
} from '../../intra-predict';
import { weighTrial } from '../decide/trials';
import { MacroblockType } from '../macroblock';
import { quantiseChroma, reconstructChroma } from '../residual/chroma';
import { LUMA_DC_PAIR } from '../residual/layout';
import { codeIntra16x16Luma } from '../residual/luma';
import { mayUse8x8 } from '../residual/transform-8x8';
import { Worker } from '../worker';
import { finishIntra4x4, tryIntra4x4 } from './blocks-4x4';
import { tryIntra8x8 } from './blocks-8x8';

export const NO_LIMIT = 1 << 24;
/** A macroblock whose 16×16 prediction costs less than this is not split into 4×4 blocks, or into 8×8 blocks. */
const FLAT_BITS = 100;
const FLAT_8X8_BITS = 30;
/** 8×8 blocks seldom cut the cost of a 16×16 prediction by more than this factor. */
const MOST_8X8_GAIN: f32 = 1.6;
/** How many times the least cost a 16×16 prediction may have, and still be weighed. */
const WHOLE_MARGIN: f32 = 1.2;

/** For each set of HAS_LEFT and HAS_ABOVE, a bit for each mode that may be used. Plane needs the corner too. */
const LUMA_MODES = memory.data<u8>([0b100, 0b110, 0b101, 0b111]);
const CHROMA_MODES = memory.data<u8>([0b001, 0b011, 0b101, 0b111]);


@inline
function allowedModes(table: usize, available: i32): i32 {
  return load<u8>(table + (available & HAS_BOTH)) | (available & HAS_CORNER ? 0b1000 : 0);
}

/** The row above comes from its copy before deblocking; the picture's current row is not filtered yet. */
function findNeighbours(worker: Worker): void {
  const encoder = worker.encoder;
  const above = encoder.lastLine(worker.row - 1) + 16 * worker.column;
  gatherLumaEdge(worker.lumaEdge, above, worker.luma, encoder.stride);
  worker.available =
    (worker.left.isInside ? HAS_LEFT : 0) |
    (worker.above.isInside ? HAS_ABOVE : 0) |
    (worker.aboveRight.isInside ? HAS_ABOVE_RIGHT : 0) |
    (worker.aboveLeft.isInside ? HAS_CORNER : 0);
}

function gatherChroma(worker: Worker): void {
  const encoder = worker.encoder;
  const above = encoder.lastLine(worker.row - 1) + encoder.stride + 16 * worker.column;
  gatherChromaEdge(worker.chromaEdge, above, worker.chroma, encoder.stride);
}

/** The cost of a mode's Exp-Golomb code. */
@inline
function modeCost(worker: Worker, mode: i32): i32 {
  return worker.quantiser.costOfBits(63 - 2 * clz(mode + 1));
}

function chooseLumaMode(worker: Worker): LumaMode {
  let best = i32.MAX_VALUE;
  for (let modes = allowedModes(LUMA_MODES, worker.available); modes; modes &= modes - 1) {
    const mode: LumaMode = ctz(modes);
    predictLuma16x16(worker.tile, worker.lumaEdge, mode, worker.available);
    const cost = tileSad(worker.source, worker.tile, 16) + modeCost(worker, mode);
    best = min(best, (cost << 2) | mode);
  }
  return best & 3;
}

/** Completes an intra macroblock whose luma is coded. */
function finishIntra(worker: Worker, type: MacroblockType, lumaMode: i32): void {
  const prediction = worker.tile + TILE_CHROMA;
  gatherChroma(worker);
  let best = i32.MAX_VALUE;
  for (let modes = allowedModes(CHROMA_MODES, worker.available); modes; modes &= modes - 1) {
    const mode: ChromaMode = ctz(modes);
    predictChroma(prediction, worker.chromaEdge, mode, worker.available);
    const cost = tileSad(worker.source + TILE_CHROMA, prediction, 8) + modeCost(worker, mode);
    best = min(best, (cost << 2) | mode);
  }
  worker.record.beginIntra(type);
  worker.record.intraModes = <u8>(lumaMode | ((best & 3) << 2));
  predictChroma(prediction, worker.chromaEdge, best & 3, worker.available);
  quantiseChroma(worker, worker.tile, true);
  reconstructChroma(worker, worker.tile);
}

/** Leaves the best Intra_16x16 prediction in `worker.tile`, and returns its cost · 4 + mode. */
function predictWhole(worker: Worker): i32 {
  findNeighbours(worker);
  const mode = chooseLumaMode(worker);
  predictLuma16x16(worker.tile, worker.lumaEdge, mode, worker.available);
  return ((tileSatd(worker.source, worker.tile) + modeCost(worker, mode)) << 2) | mode;
}

/** Blocks cannot pay for their modes where the macroblock is flat, and seldom save more than a third. */
@inline
function mayUseBlocks(worker: Worker, wholeCost: i32, limit: i32): bool {
  return wholeCost > worker.quantiser.costOfBits(FLAT_BITS) && 2 * wholeCost < 3 * limit;
}

/** Codes the macroblock as intra into `worker.tile` if that costs less than `limit`, and returns whether it did. */
export function tryIntra(worker: Worker, limit: i32): bool {
  const whole = predictWhole(worker);
  const wholeCost = whole >> 2;
  const blockLimit = min(limit, wholeCost);
  if (mayUseBlocks(worker, wholeCost, limit) && tryIntra4x4(worker, blockLimit) < blockLimit) {
    finishIntra4x4(worker);
    finishIntra(worker, MacroblockType.IntraBlocks, 0);
  } else if (wholeCost < limit) {
    codeIntra16x16Luma(worker);
    finishIntra(worker, MacroblockType.Intra16x16, whole & 3);
  } else {
    return false;
  }
  return true;
}


@inline
function scaled(cost: i32, factor: f32): i32 {
  return <i32>(<f32>cost * factor);
}

/** Codes each intra type whose cost is near `limit` or the best of the others, and weighs it as a trial. */
export function weighIntra(worker: Worker, limit: i32): void {
  const whole = predictWhole(worker);
  const wholeCost = whole >> 2;
  let least = min(limit, wholeCost);
  const preset = worker.encoder.preset;
  if (
    mayUse8x8(worker) &&
    wholeCost > worker.quantiser.costOfBits(FLAT_8X8_BITS) &&
    wholeCost < scaled(limit, MOST_8X8_GAIN)
  ) {
    const cost = tryIntra8x8(worker, scaled(least, preset.intra8x8Margin));
    if (cost != NO_LIMIT) {
      finishIntra(worker, MacroblockType.IntraBlocks, 0);
      weighTrial(worker);
      least = min(least, cost);
    }
  }
  const smallLimit = scaled(least, preset.intra4x4Margin);
  if (mayUseBlocks(worker, wholeCost, limit)) {
    const cost = tryIntra4x4(worker, smallLimit);
    if (cost < smallLimit) {
      finishIntra4x4(worker);
      finishIntra(worker, MacroblockType.IntraBlocks, 0);
      weighTrial(worker);
      least = min(least, cost);
    }
  }
  if (wholeCost > scaled(least, WHOLE_MARGIN)) return;
  predictLuma16x16(worker.tile, worker.lumaEdge, whole & 3, worker.available);
  codeIntra16x16Luma(worker);
  finishIntra(worker, MacroblockType.Intra16x16, whole & 3);
  weighTrial(worker);
}

/** The shortest intra macroblock: DC prediction and no levels. */
export function codeBareIntra(worker: Worker): void {
  findNeighbours(worker);
  gatherChroma(worker);
  predictLuma16x16(worker.tile, worker.lumaEdge, LumaMode.Dc, worker.available);
  predictChroma(worker.tile + TILE_CHROMA, worker.chromaEdge, ChromaMode.Dc, worker.available);
  worker.record.beginIntra(MacroblockType.Intra16x16);
  worker.record.intraModes = <u8>LumaMode.Dc;
  worker.residual.setPairMasks(LUMA_DC_PAIR, 0);
  worker.pattern = 0;
  worker.uses8x8 = false;
}
