// The rated decision: SATD only picks the candidates, and each of those is coded in full and priced.
import { ssdQuadrants } from '../../../common/sad';
import { tileSatd } from '../../../common/satd';
import { storeTile, TILE_CHROMA, TILE_STRIDE } from '../../../common/tile';
import { skipContext } from '../entropy/cabac-macroblock';
import { BIT } from '../entropy/prices';
import { SliceType } from '../frames';
import { NO_LIMIT, weighIntra } from '../intra/macroblock';
import { Macroblock, MacroblockType } from '../macroblock';
import { predictInterChroma, predictInterLuma } from '../motion/compensation';
import { adoptWhole, adoptWholePair, NOT_TRIED, searchSplits, searchWhole } from '../motion/partitions';
import { inferSkipMotion } from '../motion/skip-motion';
import { ownCell, predictVector } from '../motion/vector-prediction';
import { quantiseChroma, reconstructChroma } from '../residual/chroma';
import { quantiseInterLuma, reconstructInterLuma } from '../residual/luma';
import { Worker } from '../worker';
import { adoptSkip, chromaError, mayBeIntra, predictSkipChroma, quadrantsAbove, skipsAtOnce } from './skip';
import { adoptBestTrial, weighTrial } from './trials';

/** What CAVLC's skip run grows by, on average. */
const SKIP_RUN_PRICE = BIT / 2;
/** What the preset's margin is widened by: for every candidate, and for inferred motion, which sends no vectors. */
const MARGIN_BITS = 2;
const INFERRED_MARGIN: f32 = 1.05;
/** The margin for 16×16 macroblocks that use other references than the best one does. */
const OTHER_WHOLES_MARGIN: f32 = 1.1;

function weighInter(worker: Worker, motion: Macroblock): void {
  const tile = worker.tile;
  worker.record.copyMotion(motion);
  if (motion == worker.skipMotion) {
    worker.record.type = <u8>(
      (worker.encoder.sliceType == SliceType.B ? MacroblockType.Direct : MacroblockType.Inter16x16)
    );
    if (worker.encoder.sliceType == SliceType.P) {
      worker.record.differences0 = i16x8.sub(motion.vectors0, i32x4.splat(predictVector(ownCell(worker, 0, 0), 2, 0)));
    }
    storeTile(worker.skipTile, tile, tile + TILE_CHROMA, TILE_STRIDE);
  } else {
    predictInterLuma(worker, tile, motion);
    predictInterChroma(worker, tile, motion);
  }
  quantiseInterLuma(
    worker,
    tile,
    quadrantsAbove(worker, ssdQuadrants(worker.source, tile), worker.encoder.preset.uncodedError),
  );
  quantiseChroma(worker, tile, false);
  reconstructInterLuma(worker, tile);
  reconstructChroma(worker, tile);
  weighTrial(worker);
}

function costOfSkip(worker: Worker): f32 {
  const encoder = worker.encoder;
  predictSkipChroma(worker);
  const price = encoder.usesCabac ? encoder.prices.of(skipContext(worker), 1) : SKIP_RUN_PRICE;
  const error = worker.skipError + chromaError(worker, worker.skipTile);
  return <f32>error + (worker.quantiser.errorPerBit / <f32>BIT) * <f32>price;
}


@inline
function hasSkipMotion(worker: Worker, motion: Macroblock): bool {
  const skip = worker.skipMotion;
  const differences = v128.or(v128.xor(motion.vectors0, skip.vectors0), v128.xor(motion.vectors1, skip.vectors1));
  return motion.references == skip.references && !v128.any_true(differences);
}

/** The 16×16 macroblocks that came close to the best one. */
function weighOtherWholes(worker: Worker, limit: i32): void {
  const motion = worker.partitioning(MacroblockType.Inter16x16);
  const chosen = motion.references;
  for (let number = 0; number < worker.encoder.referenceCount; number++) {
    if (worker.match(number).wholeCost > limit) continue;
    adoptWhole(worker, motion, number);
    if (motion.references != chosen) weighInter(worker, motion);
  }
  if (worker.encoder.sliceType != SliceType.B || worker.pairCost > limit) return;
  adoptWholePair(worker, motion);
  if (motion.references != chosen) weighInter(worker, motion);
}

/** Returns the least cost by SATD. */
function weighMotion(worker: Worker, canSkip: bool): i32 {
  const preset = worker.encoder.preset;
  const skipCost = canSkip ? tileSatd(worker.source, worker.skipTile) : NOT_TRIED;
  const reference = searchWhole(worker);
  const rival = min(skipCost, worker.partitioning(MacroblockType.Inter16x16).cost);
  const least = min(rival, searchSplits(worker, reference, rival, canSkip).cost);
  const limit = <i32>(<f32>least * preset.margin) + worker.quantiser.costOfBits(MARGIN_BITS);
  const triesInferred = <f32>skipCost <= <f32>limit * INFERRED_MARGIN;
  if (triesInferred) weighInter(worker, worker.skipMotion);
  for (let type = MacroblockType.Inter16x16; type <= MacroblockType.Inter8x8; type++) {
    const motion = worker.partitioning(type);
    if (motion.cost <= limit && !(triesInferred && hasSkipMotion(worker, motion))) weighInter(worker, motion);
  }
  if (preset.isThorough) weighOtherWholes(worker, <i32>(<f32>least * OTHER_WHOLES_MARGIN));
  return least;
}

/** Fills in the record, the residual and the tile of a macroblock of a P or B frame. */
export function decideByRate(worker: Worker): void {
  const record = worker.record;
  const residual = worker.residual;
  const canSkip = inferSkipMotion(worker);
  if (canSkip && skipsAtOnce(worker)) return;

  const skipCost = canSkip ? costOfSkip(worker) : f32.MAX_VALUE;
  worker.bestCost = skipCost;
  const cost = weighMotion(worker, canSkip);
  if (mayBeIntra(worker, cost)) weighIntra(worker, cost);
  if (worker.bestCost < skipCost) {
    adoptBestTrial(worker, record, residual);
  } else {
    adoptSkip(worker);
  }
}

export function decideIntraByRate(worker: Worker): void {
  const record = worker.record;
  const residual = worker.residual;
  weighIntra(worker, NO_LIMIT);
  adoptBestTrial(worker, record, residual);
}
