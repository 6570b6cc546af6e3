// What the coding stage does once a frame, before and after its rows.
import { splitChroma } from '../../common/plane';
import { TILE_BYTES } from '../../common/tile';
import { Coder } from './coder';
import { Encoder, Job } from './context';
import { writeHeaders, writeStuffing } from './headers';
import { STARVED_INTRA_BITS, tryIntra } from './intra';
import { beginObjects, endObjects, leastObjectBits, showsTarget } from './objects';
import { bitPrice, planQuantisers } from './quantiser-plan';
import { mappedScale, quantiserOf } from './scale';
import { writeMacroblock } from './syntax';

const MOST_KEY_ESTIMATES = 4;
const SAMPLED_ROWS = 8;
const STUFFING_BITS = 8;
/** With the user data's start code, and a frame that lasts 1000 seconds. */
const MOST_HEADER_BITS = 1500;

/** Intra macroblocks need no reconstruction, so coding a few rows tells the size of a key frame. */
function estimateKeyBits(coder: Coder, job: Job, scale: f32): f64 {
  const encoder = coder.encoder;
  const samples = min(encoder.rows, SAMPLED_ROWS);
  coder.writer.begin(job.packet);
  for (let sample = 0; sample < samples; sample++) {
    const row = ((2 * sample + 1) * encoder.rows) / (2 * samples);
    coder.intra.beginRow(false);
    for (let column = 0; column < encoder.columns; column++) {
      const own = job.hasMaps ? mappedScale(job, scale, row * encoder.columns + column) : scale;
      coder.column = column;
      coder.source = encoder.firstTile(job, row) + column * TILE_BYTES;
      coder.lambda = bitPrice(own);
      coder.quantiser.set((coder.runningQuantiser = quantiserOf(own)));
      coder.best.cost = i32.MAX_VALUE;
      tryIntra(coder, false);
      coder.intra.commit();
      writeMacroblock(coder, coder.best);
    }
  }
  return (<f64>coder.writer.bitCount * encoder.rows) / samples;
}

/** Besides its headers. */
function leastBits(coder: Coder, job: Job, isKey: bool): i32 {
  if (coder.isObject) return leastObjectBits(coder, job, isKey);
  return (isKey ? STARVED_INTRA_BITS : 1) * coder.encoder.macroblocks;
}

/** Returns whether the buffer has room for a key frame now. */
function planKey(coder: Coder, job: Job): bool {
  const rateControl = coder.rateControl;
  rateControl.beginKey();
  if (!rateControl.hasBitrate) return true;
  for (let round = 1; ; round++) {
    if (rateControl.reviewKey(estimateKeyBits(coder, job, rateControl.frameScale), round == MOST_KEY_ESTIMATES)) break;
  }
  return rateControl.hasRoomForKey(leastBits(coder, job, true));
}

export function beginFrame(coder: Coder, job: Job): void {
  const encoder = coder.encoder;
  const rateControl = coder.rateControl;
  coder.job = job;
  job.isKey = job.wantsKey || coder.owesKey;
  if (job.isKey) {
    job.isKey = planKey(coder, job);
    job.isRepeat = coder.owesKey = !job.isKey;
  } else {
    job.isRepeat = !rateControl.beginDelta(leastBits(coder, job, false));
  }
  coder.scale = rateControl.frameScale;
  encoder.expectedScale = rateControl.deltaScale;
  if (coder.isObject) return beginObjects(coder, job);

  coder.isCoded = !job.isRepeat || rateControl.affordsSkips(encoder.macroblocks);
  coder.bitLimit = rateControl.bitLimit - STUFFING_BITS;
  // The picture comes first: user data is left out where the buffer could not hold both.
  const neededBits = MOST_HEADER_BITS + leastBits(coder, job, job.isKey) + 8 * job.userDataBytes;
  if (job.isRepeat || coder.bitLimit < <u32>neededBits) job.userDataBytes = 0;
  coder.row = 0;
  planQuantisers(coder);
  coder.runningQuantiser = load<u8>(coder.ceilings);
  coder.writer.begin(job.packet);
  writeHeaders(coder.writer, encoder, coder.sequence, job, coder.isCoded, coder.runningQuantiser);
}

/** Copies `columns` macroblocks of a picture over the source tiles, which are done with, as packed I420. */
function exportMacroblocks(encoder: Encoder, job: Job, picture: usize, column: i32, row: i32, columns: i32): void {
  const width = encoder.width;
  const height = encoder.height;
  const chromaWidth = (width + 1) >> 1;
  const chromaHeight = (height + 1) >> 1;
  const left = 16 * column;
  const count = min(16 * columns, width - left);
  for (let y = 16 * row; y < min(16 * row + 16, height); y++) {
    memory.copy(job.tiles + y * width + left, picture + y * encoder.stride + left, count);
  }
  for (let y = 8 * row; y < min(8 * row + 8, chromaHeight); y++) {
    const cb = job.tiles + width * height + y * chromaWidth + left / 2;
    const pairs = picture + encoder.toChroma + y * encoder.stride + left;
    splitChroma(cb, cb + chromaWidth * chromaHeight, pairs, (count + 1) >> 1);
  }
}

function exportPicture(coder: Coder, job: Job): void {
  const encoder = coder.encoder;
  for (let row = 0; row < encoder.rows; row++) {
    exportMacroblocks(encoder, job, job.current, 0, row, encoder.columns);
    for (let column = 0; coder.isObject && column < encoder.columns; column++) {
      if (!showsTarget(coder, row * encoder.columns + column)) continue;
      exportMacroblocks(encoder, job, job.target.current, column, row, 1);
    }
  }
}

export function endFrame(coder: Coder, job: Job): void {
  if (!coder.isObject) writeStuffing(coder.writer);
  job.packetBytes = (coder.isObject ? endObjects(coder, job) : coder.writer.finish()) - job.packet;
  coder.rateControl.endFrame(8 * <f64>job.packetBytes, job.isKey, job.isRepeat, job.isNewScene);
  if (coder.encoder.keepsReconstruction) exportPicture(coder, job);
}
