// The quick decision for a macroblock of a P frame: SATD chooses the prediction, and estimates decide whether to skip.
import { vectorX, vectorY } from '../../../common/motion-vector';
import { ssdQuadrants } from '../../../common/sad';
import { sumLanes32 } from '../../../common/simd';
import { tryIntra } from '../intra/macroblock';
import { Macroblock, MacroblockType } from '../macroblock';
import { predictInterChroma, predictInterLuma } from '../motion/compensation';
import { searchSplits, searchWhole } from '../motion/partitions';
import { inferSkipMotion } from '../motion/skip-motion';
import { quantiseChroma, reconstructChroma } from '../residual/chroma';
import { quantiseInterLuma, reconstructInterLuma } from '../residual/luma';
import { Worker } from '../worker';
import {
  adoptSkip,
  chromaError,
  HEADER_BITS,
  mayBeIntra,
  predictSkipChroma,
  quadrantsAbove,
  skipsAtOnce,
} from './skip';

/** What intra's mb_type costs more than inter's, beyond the mode. */
const INTRA_BITS = 2;

/** The bits of mb_type and the vector differences. */
function motionBits(record: Macroblock): i32 {
  let bits = record.type == MacroblockType.Inter8x8 ? 9 : record.type == MacroblockType.Inter16x16 ? 1 : 3;
  for (let quadrants = record.leadingQuadrants; quadrants; quadrants &= quadrants - 1) {
    const difference = record.difference(0, ctz(quadrants));
    bits += 126 - 2 * (clz(2 * abs(vectorX(difference)) + 1) + clz(2 * abs(vectorY(difference)) + 1));
  }
  return bits;
}

/** Fills in the record, the residual and the tile. */
export function decideQuickly(worker: Worker): void {
  const record = worker.record;
  const quantiser = worker.quantiser;
  const canSkip = inferSkipMotion(worker);
  if (canSkip && skipsAtOnce(worker)) return;

  const reference = searchWhole(worker);
  const motion = searchSplits(worker, reference, worker.match(reference).cost, false);
  if (mayBeIntra(worker, motion.cost) && tryIntra(worker, motion.cost - quantiser.costOfBits(INTRA_BITS))) return;

  record.copyMotion(motion);
  const hasSkipMotion =
    canSkip && record.type == MacroblockType.Inter16x16 && record.vector(0, 0) == worker.skipMotion.vector(0, 0);
  if (hasSkipMotion) {
    predictSkipChroma(worker);
    worker.tile = worker.skipTile;
  } else {
    predictInterLuma(worker, worker.tile, record);
    predictInterChroma(worker, worker.tile, record);
  }
  const tile = worker.tile;
  const errors = ssdQuadrants(worker.source, tile);
  let value = quantiseInterLuma(worker, tile, quadrantsAbove(worker, errors, worker.encoder.preset.uncodedError));
  value += quantiseChroma(worker, tile, false);

  // All that the vectors and levels gain over skipping must pay for their bits.
  if (canSkip) {
    const lumaGain = worker.skipError - sumLanes32(errors);
    value += <f32>lumaGain - quantiser.errorPerBit * (<f32>motionBits(record) + HEADER_BITS);
    if (value <= 0 && !hasSkipMotion) {
      predictSkipChroma(worker);
      const chromaGain = chromaError(worker, worker.skipTile) - chromaError(worker, tile);
      value += <f32>chromaGain;
    }
    if (value <= 0) {
      adoptSkip(worker);
      return;
    }
  }
  reconstructInterLuma(worker, tile);
  reconstructChroma(worker, tile);
}
