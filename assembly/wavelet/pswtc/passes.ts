// Priority-set wavelet tree coding. A candidate whose tree holds a coefficient at or above the threshold joins that
// threshold's priority set, and its children become candidates. A member waits until its own coefficient gets there.
// Leaves are many and mostly zero, so those of a member that was significant at once stay one candidate, a brood,
// until one of them is important.
//
// The outcome of a test is as good as random, and a branch on it costs more than the test. So nodes go through a few
// short loops in crops, and each loop sorts them into the next one's list without branching: test them, join those
// that pass, give signs to those that are significant, test the children of those that are not. Nodes of one crop
// cannot see each other's outcomes, so a sweep takes every eighth node, which keeps neighbours apart.
import { allocate, Band, bandNumbered, codedBandCount, LEVELS, LL, rowOfNode } from '../layout';
import { codeSteady, codeSteadyBy, exhausted, isEncoding, renew } from '../range-coder';
import { endEntriesAt, entriesEnd, ENTRY_BYTES, magnitudeAt, plane, refine, signAt, writeEntry } from '../significant';
import { descendantsAt, firstChild } from '../trees';
import {
  addToLastRound,
  allocateAgenda,
  BATCH_NODES,
  closeWaiting,
  dealBand,
  LEAF_ROUNDS,
  listBatch,
  listed,
  openNodes,
  resetAgenda,
  ROUNDS,
} from './agenda';
import {
  addCompanyFromBelow,
  allocateCells,
  applyStamp,
  cellIn,
  cells,
  closeCell,
  COMPANY_MASK,
  JOINS,
  OPEN,
  resetCells,
  SIGNIFICANT,
  stampOf,
  stampsFor,
  TURNS_SIGNIFICANT,
  upperByte,
  WAITING,
} from './cells';
import {
  allocateModels,
  CANDIDATE,
  codeSign,
  giveModels,
  JOINING,
  KIND_BYTES,
  modelsOfKind,
  OWING,
  resetModels,
  SETTLED,
  testModel,
} from './models';

const PHASES: u32 = 8;
const CROP_NODES = BATCH_NODES / PHASES;
/** A bit for each place in a family. */
const WHOLE_FAMILY: u32 = 0b1111;
const LIST_BYTES: usize = 4 * CROP_NODES + 64;

/** Lists of indexes. Nodes that have passed a test, and that turn significant, are done with before the next crop. */
let passed: usize = 0;
let turning: usize = 0;
/** For each level, the nodes whose children are to be tested now. */
let parentLists: usize = 0;

export function allocatePswtc<Side>(): void {
  allocateModels();
  allocateAgenda();
  allocateCells<Side>();
  passed = allocate(LIST_BYTES);
  turning = allocate(LIST_BYTES);
  parentLists = allocate(LEVELS * LIST_BYTES);
}

/** The top level's nodes are the first candidates. The low band has no trees: its nodes wait from the start. */
export function startPswtc(): void {
  resetModels();
  resetAgenda();
  resetCells();
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    giveModels(band);
    band.stamps = stampsFor(band.orientation);
    band.awake = band.level == LEVELS;
    for (let row = band.start; band.awake && row < band.end; row += band.pitch) {
      for (let index = row; index < row + band.columns; index++) {
        openNodes(index, 1);
        if (band.orientation == LL) store<u8>(cellIn(cells, index), WAITING, 1);
      }
    }
  }
}

/** For the encoder, whether what an open node stands for reaches the threshold: its tree, its coefficient or its brood. */
@inline
function isImportant<Side>(index: u32, cell: usize, hasChildren: bool): u32 {
  if (!isEncoding<Side>() || !hasChildren) return u32(magnitudeAt<Side>(index) >> plane != 0);
  const status = upperByte(cell) & ~COMPANY_MASK;
  const own = select<u32>(0, magnitudeAt<Side>(index), status & SIGNIFICANT);
  return u32((own | select<u32>(0, descendantsAt<Side>(index), status == WAITING)) >> plane != 0);
}

/** A new member at (x, y) touches the children of two of its parent's neighbours. */
@inline
function tellLevelAbove(band: Band, x: u32, y: u32): void {
  const parent = band.parent;
  if (!parent) return;
  const cell = cellIn(cells, parent.start + (y >> 1) * parent.pitch + (x >> 1));
  addCompanyFromBelow(cell + 4 * (x & 1) - 2);
  addCompanyFromBelow(cell + (4 * (y & 1) - 2) * parent.pitch);
}

/**
 * Codes the signs of the listed coefficients, which have reached the threshold. A waiting member closes, and so do the
 * others if `closing` is `OPEN`; if it is 0, they stay open as broods.
 */
function codeSigns<Side>(band: Band, next: usize, end: usize, closing: u32): void {
  const all = cells;
  const models = band.signModels;
  const stride = (<usize>band.pitch) << 1;
  let entry = entriesEnd;
  for (; next < end; next += 4, entry += ENTRY_BYTES) {
    renew<Side>();
    if (exhausted) break;
    const index = load<u32>(next);
    const cell = cellIn(all, index);
    const sign = codeSign<Side>(models, cell, stride, signAt<Side>(index));
    const old = upperByte(cell);
    store<u8>(cell, (old & COMPANY_MASK) | SIGNIFICANT | (sign << 7), 1);
    store<u8>(cell, load<u8>(cell) & ~((old & WAITING) | closing));
    writeEntry<Side>(entry, index, sign);
  }
  endEntriesAt(entry);
}

/** Nodes without children that have passed their tests are significant. */
function admitLeaves<Side>(band: Band, passedEnd: usize): void {
  const stamp = stampOf(band.stamps, JOINS + TURNS_SIGNIFICANT);
  for (let next = passed; next < passedEnd; next += 4) {
    const index = load<u32>(next);
    const y = rowOfNode(band, index);
    applyStamp(cellIn(cells, index), (<usize>band.pitch) << 1, stamp);
    tellLevelAbove(band, index - band.start - y * band.pitch, y);
  }
  codeSigns<Side>(band, passed, passedEnd, OPEN);
}

/** Opens a node's children. Returns the top left one's index, and above it a bit for each of the four that exists. */
@inline
function openChildren(band: Band, child: Band, index: u32): u64 {
  const y = rowOfNode(band, index);
  const x = index - band.start - y * band.pitch;
  const first = firstChild(child, x, y);
  const below = first + child.pitch;
  let places = WHOLE_FAMILY;
  if (x * 2 + 1 < child.columns && y * 2 + 1 < child.rows) {
    openNodes(first, 3);
    openNodes(below, 3);
  } else {
    places = 1 + 2 * u32(x * 2 + 1 < child.columns) + 4 * u32(y * 2 + 1 < child.rows);
    openNodes(first, places & 3);
    openNodes(below, places >> 2);
  }
  return ((<u64>places) << 32) | first;
}

/** The children of members that were significant at once owe nothing, so they, or their brood, wait for the last round. */
function deferChildren(band: Band, next: usize, end: usize): void {
  const child = changetype<Band>(band.child);
  if (!child.child) {
    for (; next < end; next += 4) addToLastRound(load<u32>(next), 1);
    return;
  }
  for (; next < end; next += 4) {
    const family = openChildren(band, child, load<u32>(next));
    addToLastRound(<u32>family, (<u32>(family >> 32)) & 3);
    addToLastRound(<u32>family + child.pitch, <u32>(family >> 34));
  }
}


@inline
function parentsOf(band: Band): usize {
  return parentLists + (band.level - 1) * LIST_BYTES;
}

/** The candidates that have passed join the set. The other two lists may have been begun by `admitMixed`. */
function admitCandidates<Side>(band: Band, passedEnd: usize, turningEnd: usize, parentsEnd: usize): void {
  const all = cells;
  const models = modelsOfKind(band, JOINING);
  const stride = (<usize>band.pitch) << 1;
  const stamps = stampOf(band.stamps, JOINS);
  const width = plane >= band.floor ? band.width : 0;
  const joinersStart = turningEnd;
  for (let next = passed; next < passedEnd; next += 4) {
    const index = load<u32>(next);
    const cell = cellIn(all, index);
    const y = rowOfNode(band, index);
    const x = index - band.start - y * band.pitch;
    tellLevelAbove(band, x, y);
    let isSignificant: u32 = 0;
    if (x >= width || y >= band.height) closeCell(cell);
    else isSignificant = codeSteady<Side>(testModel(models, cell), isImportant<Side>(index, cell, false));
    applyStamp(cell, stride, stampOf(stamps, isSignificant * TURNS_SIGNIFICANT));
    store<u32>(turningEnd, index);
    store<u32>(parentsEnd, index);
    turningEnd += 4 * isSignificant;
    parentsEnd += 4 - 4 * isSignificant;
  }
  codeSigns<Side>(band, turning, turningEnd, band.level == 2 ? 0 : OPEN);
  changetype<Band>(band.child).awake = true;
  deferChildren(band, joinersStart, turningEnd);
  if (parentsEnd > parentsOf(band)) testFamilies<Side>(band, parentsEnd);
}

/** Sorts nodes that have passed by what they stood for: a waiting member is significant, and a brood breaks up. */
function admitMixed<Side>(band: Band, passedEnd: usize): void {
  const all = cells;
  let candidatesEnd = passed;
  let turningEnd = turning;
  let parentsEnd = parentsOf(band);
  for (let next = passed; next < passedEnd; next += 4) {
    const index = load<u32>(next);
    const status = upperByte(cellIn(all, index)) & ~COMPANY_MASK;
    store<u32>(candidatesEnd, index);
    store<u32>(turningEnd, index);
    store<u32>(parentsEnd, index);
    candidatesEnd += 4 * u32(status == 0);
    turningEnd += 4 * u32(status == WAITING);
    parentsEnd += (status & SIGNIFICANT) / (SIGNIFICANT / 4);
  }
  for (let next = parentsOf(band); next < parentsEnd; next += 4) closeCell(cellIn(all, load<u32>(next)));
  for (let next = turning; next < turningEnd; next += 4) {
    applyStamp(cellIn(all, load<u32>(next)), (<usize>band.pitch) << 1, stampOf(band.stamps, TURNS_SIGNIFICANT));
  }
  admitCandidates<Side>(band, candidatesEnd, turningEnd, parentsEnd);
}

/** Tests a child, and notes it at `end`. `anyPassed` is about its elder siblings. It and the result are 0 or −1. */
@inline
function testChild<Side>(child: Band, index: u32, place: u32, anyPassed: i32, end: usize): i32 {
  const cell = cellIn(cells, index);
  const model = testModel(child.testModels, cell);
  const bit = isImportant<Side>(index, cell, child.level > 1);
  const outcome = codeSteadyBy<Side>(
    anyPassed,
    model + (OWING + place) * KIND_BYTES,
    model + SETTLED * KIND_BYTES,
    bit,
  );
  store<u32>(end, index);
  return outcome;
}

/**
 * The listed nodes have passed for the sake of a descendant. Their children are tested at once, so that the bits
 * spent on the way down have paid off wherever the stream is cut.
 */
function testFamilies<Side>(band: Band, end: usize): void {
  const child = changetype<Band>(band.child);
  for (let next = parentsOf(band); next < end && !exhausted;) {
    let passedEnd = passed;
    for (const cropEnd = min(end, next + CROP_NODES); next < cropEnd; next += 4) {
      const family = openChildren(band, child, load<u32>(next));
      const first = <u32>family;
      const places = <u32>(family >> 32);
      let anyPassed = testChild<Side>(child, first, 0, 0, passedEnd);
      passedEnd -= 4 * anyPassed;
      if (places & 2) {
        const outcome = testChild<Side>(child, first + 1, 1, anyPassed, passedEnd);
        passedEnd -= 4 * outcome;
        anyPassed |= outcome;
      }
      if (places & 4) {
        const outcome = testChild<Side>(child, first + child.pitch, 2, anyPassed, passedEnd);
        passedEnd -= 4 * outcome;
        anyPassed |= outcome;
      }
      if (places & 8) passedEnd -= 4 * testChild<Side>(child, first + child.pitch + 1, 3, anyPassed, passedEnd);
    }
    if (child.child) admitCandidates<Side>(child, passedEnd, turning, parentsOf(child));
    else admitLeaves<Side>(child, passedEnd);
  }
}

/** Tests every eighth listed node from `next` on, and returns the end of the list of those that pass. */
function testCrop<Side>(band: Band, first: u32, next: usize, end: usize): usize {
  const all = cells;
  const models = modelsOfKind(band, CANDIDATE);
  const hasChildren = band.child != null;
  let passedEnd = passed;
  for (; next < end; next += 2 * PHASES) {
    const index = first + load<u16>(next);
    const cell = cellIn(all, index);
    const outcome = codeSteady<Side>(testModel(models, cell), isImportant<Side>(index, cell, hasChildren));
    store<u32>(passedEnd, index);
    passedEnd += 4 * outcome;
  }
  return passedEnd;
}

/** Tests the band's nodes that are due in this round. */
function sweepBand<Side>(band: Band, round: i32): void {
  if (band.level == 1 && round >= LEAF_ROUNDS) return;
  for (let first = band.start; first < band.end; first += BATCH_NODES) {
    const end = listBatch(round, first, min(first + BATCH_NODES, band.end));
    for (let next = listed; next < min(end, listed + 2 * PHASES); next += 2) {
      if (exhausted) return;
      const passedEnd = testCrop<Side>(band, first, next, end);
      if (passedEnd == passed) continue;
      if (band.child) admitMixed<Side>(band, passedEnd);
      else admitLeaves<Side>(band, passedEnd);
    }
  }
}

export function codePswtcPlane<Side>(): void {
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    if (!band.awake) continue;
    if (plane == band.floor - 1) closeWaiting(band);
    dealBand(band);
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (let number = 0; number < codedBandCount && !exhausted; number++) {
      const band = bandNumbered(number);
      if (band.awake && (band.child || plane >= band.floor)) sweepBand<Side>(band, round);
    }
  }
  // The broods that the last round itself has made.
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    if (band.awake && band.level == 2) sweepBand<Side>(band, ROUNDS - 1);
  }
  refine<Side>();
}
