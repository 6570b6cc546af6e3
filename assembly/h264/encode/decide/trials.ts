// Compares ways to code a macroblock by their squared error plus the worth of their bits.
// A worker has room for two, the one being tried and the best so far, and swaps their pointers.
import { tileSsd } from '../../../common/sad';
import { sumLanes16 } from '../../../common/simd';
import { bytes1 } from '../../../common/splats';
import { copyEightRows } from '../../../common/tile';
import { BlockMode } from '../../intra-predict-4x4';
import { swapBlockOrder } from '../../tables';
import { writeCabacMacroblock } from '../entropy/cabac-macroblock';
import { writeCavlcMacroblock } from '../entropy/cavlc-macroblock';
import { BIT, Pricer } from '../entropy/prices';
import { Macroblock, MacroblockType } from '../macroblock';
import { CHROMA_AC_PAIRS, CHROMA_DC_PAIR, LUMA_DC_PAIR, Residual, RESIDUAL_BYTES } from '../residual/layout';
import { Worker } from '../worker';


@inline
function countLevels(masks: usize): v128 {
  return i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(v128.load(masks)));
}

/** Completes the record from the residual, and returns how many levels the macroblock has. */
export function finishRecord(worker: Worker): i32 {
  const record = worker.record;
  const residual = worker.residual;
  record.qp = <u8>worker.qp;
  record.pattern = <u8>worker.pattern;
  record.uses8x8 = worker.uses8x8;
  record.startsSlice = false;
  record.codedDc = <u8>(record.type == MacroblockType.Intra16x16 && residual.mask(2 * LUMA_DC_PAIR) != 0);
  if (record.type != MacroblockType.IntraBlocks) record.blockModes = i8x16.splat(<i8>BlockMode.Dc);
  if (worker.pattern == 0) {
    record.lumaCounts = i8x16.splat(0);
    record.chromaCounts = 0;
    return 0;
  }
  const upper = countLevels(residual.maskAddress(0));
  const lower = countLevels(residual.maskAddress(8));
  const chroma = countLevels(residual.maskAddress(2 * CHROMA_AC_PAIRS));
  const counts = i8x16.narrow_i16x8_u(upper, lower);
  record.lumaCounts = swapBlockOrder(worker.uses8x8 ? v128.andnot(bytes1(), i32x4.eq(counts, i32x4.splat(0))) : counts);
  record.chromaCounts = i64x2.extract_lane(i8x16.narrow_i16x8_u(chroma, chroma), 0);
  if (residual.mask(2 * CHROMA_DC_PAIR)) record.codedDc |= 0b010;
  if (residual.mask(2 * CHROMA_DC_PAIR + 1)) record.codedDc |= 0b100;
  return sumLanes16(i16x8.add(i16x8.add(upper, lower), chroma));
}

/** What the finished record and its residual would take, in `BIT`s. */
export function priceMacroblock(worker: Worker): i32 {
  if (worker.encoder.usesCabac) {
    worker.pricer.begin(worker.encoder.prices);
    writeCabacMacroblock<Pricer>(worker.pricer, worker, 0, false);
    return worker.pricer.total;
  }
  worker.trialWriter.begin(worker.trialBits);
  writeCavlcMacroblock(worker.trialWriter, worker, 0);
  // The skip run before it.
  return BIT * (worker.trialWriter.bitCount + 1);
}

function swapTrials(worker: Worker): void {
  const record = worker.record;
  const residual = worker.residual;
  const tile = worker.tile;
  worker.record = worker.bestRecord;
  worker.residual = worker.bestResidual;
  worker.tile = worker.bestTile;
  worker.bestRecord = record;
  worker.bestResidual = residual;
  worker.bestTile = tile;
}

/** Keeps the way just coded if it is the best so far. Either way, the worker is ready for another. */
export function weighTrial(worker: Worker): void {
  const error = <f32>tileSsd(worker.source, worker.tile, 24);
  if (error < worker.bestCost) {
    finishRecord(worker);
    const cost = error + (worker.quantiser.errorPerBit / <f32>BIT) * <f32>priceMacroblock(worker);
    if (cost < worker.bestCost) {
      worker.bestCost = cost;
      worker.bestOverflowed = worker.overflowed;
      worker.bestNeedsPcm = worker.needsPcm;
      swapTrials(worker);
    }
  }
  worker.overflowed = worker.needsPcm = false;
}

/** Makes the best trial the macroblock's own, whose record and residual are `record` and `residual`. */
export function adoptBestTrial(worker: Worker, record: Macroblock, residual: Residual): void {
  const best = worker.bestRecord;
  if (best != record) {
    copyEightRows(changetype<usize>(record), 16, changetype<usize>(best), 16);
    if (best.sendsQp) memory.copy(changetype<usize>(residual), changetype<usize>(worker.bestResidual), RESIDUAL_BYTES);
  }
  worker.record = record;
  worker.residual = residual;
  worker.tile = worker.bestTile;
  worker.pattern = best.pattern;
  worker.uses8x8 = best.uses8x8;
  worker.overflowed = worker.bestOverflowed;
  worker.needsPcm = worker.bestNeedsPcm;
}
