// The objects layout (docs/mpeg4-objects.md). Each macroblock belongs to the background or to the target, and is
// transparent in the other. Each object has a coder, a motion stage and two pictures of its own. They take turns row by
// row under one rate control, so the frame as a whole keeps to the bitrate and the buffer.
import { TILE_BYTES } from '../../common/tile';
import { Coder } from './coder';
import { Job, Owner } from './context';
import { MOST_CUT_BYTES, storeNumber } from './cuts';
import { Sequence, writeObjectsHeaders, writeStuffing, writeVopHeader } from './headers';
import { STARVED_INTRA_BITS, tryIntra } from './intra';
import { adopt, codeStarvedMacroblock, skipMacroblock, writeObjectMacroblock } from './macroblock';
import { planQuantisers } from './quantiser-plan';
import { KEY_HEADER_BITS } from './rate-control';

const RECORD_START_CODE: u32 = 0x130;
const DECLARATION_BITS = 80;
/** Its start code, the end of the cuts, the last cut, and stuffing. */
const RECORD_BITS = 32 + 8 + 8 * MOST_CUT_BYTES + 8;
/** What a second VOP's header adds to the first, less a bit for each second that it lasts. */
const VOP_HEADER_BITS = 40;

/**
 * The target's picture keeps a macroblock that it has left for this many frames, in case it comes back. Then it is
 * made grey, so that a player of the target alone shows no trail.
 */
const WIPED_AFTER: u8 = 6;

/** What the two records take at least, beyond the headers of an ordinary frame. */
export function leastObjectBits(coder: Coder, job: Job, isKey: bool): i32 {
  const listed = 2 * (RECORD_BITS + 8 * job.userDataBytes) + VOP_HEADER_BITS + <i32>coder.rateControl.timeBits;
  // A starved macroblock is blank unless one next to it was coded, and takes a cut as well.
  return listed + (isKey ? DECLARATION_BITS + 2 * (coder.encoder.columns + 1) * (STARVED_INTRA_BITS + 24) : 0);
}

/** The bits of both objects so far. */
export function objectBits(background: Coder): u32 {
  return background.storedBits + background.target.storedBits;
}

function beginObject(coder: Coder, job: Job, scale: f32): void {
  const encoder = coder.encoder;
  coder.job = job;
  coder.scale = scale;
  let first = 0;
  while (first < encoder.macroblocks - 1 && job.isTransparent(first)) first++;
  coder.row = first / encoder.columns;
  planQuantisers(coder);
  coder.runningQuantiser = load<u8>(coder.ceilings + (first % encoder.columns));
  coder.cuts.begin();
  coder.writer.begin(coder.texture);
  writeVopHeader(coder.writer, coder.sequence, job, true, coder.runningQuantiser);
}

/** Once the background's coder has planned the frame. */
export function beginObjects(background: Coder, job: Job): void {
  const target = background.target;
  job.target.isKey = job.isKey;
  job.target.isRepeat = job.isRepeat;
  background.isCoded = target.isCoded = true;
  memory.copy(changetype<usize>(target.sequence), changetype<usize>(background.sequence), offsetof<Sequence>());
  memory.fill(target.greyTile, 128, TILE_BYTES);
  beginObject(background, job, background.scale);
  beginObject(target, job.target, background.scale);
  if (job.isRepeat) return;
  for (let index = 0; index < background.encoder.macroblocks; index++) {
    const absence = job.isKey ? u8.MAX_VALUE : <u8>min<u32>(<u32>load<u8>(target.absences + index) + 1, u8.MAX_VALUE);
    store<u8>(target.absences + index, job.isTransparent(index) ? 0 : absence);
  }
}

/** Before a row of `coder`'s: it may have the room that the other object and the frame's ends leave. */
export function limitObject(coder: Coder, other: Coder): void {
  const job = coder.job;
  const reserved = (job.isKey ? KEY_HEADER_BITS : 0) + leastObjectBits(coder, job, job.isKey);
  coder.bitLimit = max(0, <i32>coder.rateControl.bitLimit - reserved - <i32>other.storedBits);
}

function tryGrey(coder: Coder): void {
  const source = coder.source;
  coder.source = coder.greyTile;
  coder.quantiser.set(coder.runningQuantiser);
  coder.best.cost = i32.MAX_VALUE;
  tryIntra(coder, false);
  coder.source = source;
}

/** The background's are all blank. Under the target it keeps what it last saw there, ready for when the target moves on. */
export function codeTransparentMacroblock(coder: Coder, index: i32): void {
  const job = coder.job;
  if (job.owner == Owner.Target && (job.isKey || load<u8>(coder.absences + index) == WIPED_AFTER)) {
    tryGrey(coder);
    if (writeObjectMacroblock(coder, false)) return adopt(coder, coder.best);
  }
  if (job.isKey) codeStarvedMacroblock(coder);
  else skipMacroblock(coder);
}

function append(at: usize, from: usize, end: usize): usize {
  memory.copy(at, from, end - from);
  return at + end - from;
}

function appendRecord(at: usize, coder: Coder): usize {
  const job = coder.job;
  coder.cuts.endRun(coder.writer, job.isKey);
  writeStuffing(coder.writer);
  store<u32>(at, bswap<u32>(RECORD_START_CODE + job.owner));
  // A repeated frame keeps the shape of the one before.
  at = job.isRepeat ? storeNumber(at + 4, 0) : append(at + 4, job.userData, job.userData + job.userDataBytes);
  at = storeNumber(append(at, coder.cuts.table, coder.cuts.tableEnd), 0);
  return append(at, coder.texture, coder.writer.finish());
}

/** Puts the packet together, and returns its end. */
export function endObjects(background: Coder, job: Job): usize {
  const writer = background.savedWriter;
  writer.begin(job.packet);
  if (job.isKey) writeObjectsHeaders(writer, background.encoder, background.sequence);
  return appendRecord(appendRecord(writer.finish(), background.target), background);
}

/** Whether a decoder shows the target's picture at a macroblock. */
@inline
export function showsTarget(background: Coder, index: i32): bool {
  return load<u8>(background.target.absences + index) == 0;
}
