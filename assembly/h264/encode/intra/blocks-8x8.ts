// Chooses, codes and reconstructs the four blocks of an Intra_8x8 macroblock.
import { TILE_STRIDE } from '../../../common/tile';
import { EDGE_ABOVE, EDGE_LEFT, HAS_ABOVE, HAS_ABOVE_RIGHT, HAS_BOTH, HAS_CORNER, HAS_LEFT } from '../../intra-predict';
import { BlockMode } from '../../intra-predict-4x4';
import { PREDICT_8X8_SCRATCH_BYTES, predictFromEdge8x8, prepareEdge8x8 } from '../../intra-predict-8x8';
import { Macroblock } from '../macroblock';
import { quadrantOffset } from '../motion/compensation';
import { intraErrorPerBit } from '../residual/block-value';
import { quantise8x8, reconstruct8x8 } from '../residual/transform-8x8';
import { Worker } from '../worker';
import { modeOf, UNLIKELY_MODE_BITS } from './blocks-4x4';
import { hadamardCost8x8 } from './hadamard-8x8';
import { NO_LIMIT } from './macroblock';

// Offsets in `worker.blocks`, after a tile's luma for trying modes.
const EDGE: usize = 256;
const LEFT_COLUMN: usize = EDGE + PREDICT_8X8_SCRATCH_BYTES;

const OVERHEAD_BITS = 16;

/** For each set of HAS_LEFT and HAS_ABOVE, and then with the corner too, a bit for each mode that may be used. */
const ALLOWED_MODES = memory.data<u16>([0b0_0000_0100, 0b1_0000_0110, 0b0_1000_1101, 0b1_1000_1111, 0b1_1111_1111]);

function neighboursOf(quadrant: i32, outer: i32): i32 {
  if (quadrant == 3) return HAS_BOTH | HAS_CORNER;
  if (quadrant == 2) return HAS_ABOVE | HAS_ABOVE_RIGHT | (outer & HAS_LEFT ? HAS_LEFT | HAS_CORNER : 0);
  if (quadrant == 1) return HAS_LEFT | (outer & HAS_ABOVE_RIGHT) | (outer & HAS_ABOVE ? HAS_ABOVE | HAS_CORNER : 0);
  return (outer & ~HAS_ABOVE_RIGHT) | (outer & HAS_ABOVE ? HAS_ABOVE_RIGHT : 0);
}

function gatherEdge(worker: Worker, quadrant: i32, available: i32): void {
  const pixels = worker.tile + quadrantOffset(quadrant, TILE_STRIDE);
  const above = quadrant < 2 ? worker.lumaEdge + EDGE_ABOVE + 8 * quadrant : pixels - TILE_STRIDE;
  let left = worker.lumaEdge + EDGE_LEFT + 4 * quadrant;
  if (quadrant & 1) {
    left = worker.blocks + LEFT_COLUMN;
    for (let y: usize = 0; y < 8; y++) store<u8>(left + y, load<u8>(pixels - 1 + y * TILE_STRIDE));
  }
  prepareEdge8x8(worker.blocks + EDGE, left, load<u8>((quadrant == 2 ? left : above) - 1), above, available);
}


@inline
function firstBlockOf(quadrant: i32): i32 {
  return 2 * (quadrant + (quadrant & 2));
}

function likelyModeOf(worker: Worker, quadrant: i32): i32 {
  const position = firstBlockOf(quadrant);
  const left = quadrant & 1 ? modeOf(worker.record, position - 1) : modeOf(worker.left, position + 3);
  const lesser = min(left, quadrant & 2 ? modeOf(worker.record, position - 4) : modeOf(worker.above, position + 12));
  return lesser < 0 ? BlockMode.Dc : lesser;
}

/** Returns the cheapest mode, as cost · 16 + mode. */
function chooseMode(worker: Worker, quadrant: i32, available: i32): i32 {
  const source = worker.source + quadrantOffset(quadrant, TILE_STRIDE);
  const likelyMode = likelyModeOf(worker, quadrant);
  const penalty = worker.quantiser.costOfBits(UNLIKELY_MODE_BITS);
  let best = i32.MAX_VALUE;
  let modes = <i32>load<u16>(ALLOWED_MODES + 2 * ((available & HAS_BOTH) + <i32>((available & HAS_CORNER) != 0)));
  for (; modes; modes &= modes - 1) {
    const mode = ctz(modes);
    predictFromEdge8x8(worker.blocks, mode, available, worker.blocks + EDGE);
    const cost = hadamardCost8x8(source, worker.blocks) + (mode == likelyMode ? 0 : penalty);
    best = min(best, (cost << 4) | mode);
  }
  return best;
}

/**
 * Returns the macroblock's cost, or `NO_LIMIT` if it looks like reaching `limit`. Otherwise the levels, masks, modes,
 * `worker.pattern` and the luma of `worker.tile` are final.
 */
export function tryIntra8x8(worker: Worker, limit: i32): i32 {
  const residual = worker.residual;
  const errorPerBit = intraErrorPerBit(worker, worker.quantiser);
  let cost = worker.quantiser.costOfBits(OVERHEAD_BITS);
  worker.pattern = 0;
  worker.uses8x8 = true;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const available = neighboursOf(quadrant, worker.available);
    gatherEdge(worker, quadrant, available);
    const choice = chooseMode(worker, quadrant, available);
    cost += choice >> 4;
    if (cost + (((3 - quadrant) * cost) >> 3) >= limit) return NO_LIMIT;

    const offset = quadrantOffset(quadrant, TILE_STRIDE);
    const levels = residual.levels(2 * quadrant);
    predictFromEdge8x8(worker.tile + offset, choice & 15, available, worker.blocks + EDGE);
    const mask = quantise8x8(worker, levels, worker.tile, offset, errorPerBit);
    if (worker.report.value < 0) return NO_LIMIT;
    store<u64>(residual.maskAddress(4 * quadrant), mask);
    if (mask) {
      worker.pattern |= 1 << quadrant;
      reconstruct8x8(worker, worker.tile + offset, levels, mask);
    }
    const modes = changetype<usize>(worker.record) + offsetof<Macroblock>('blockModes') + firstBlockOf(quadrant);
    store<u16>(modes, 0x0101 * (choice & 15));
    store<u16>(modes, 0x0101 * (choice & 15), 4);
  }
  return cost;
}
