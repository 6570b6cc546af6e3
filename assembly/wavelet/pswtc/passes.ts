// Priority-set wavelet tree coding. A candidate whose tree holds a coefficient at or above the threshold joins that
// threshold's priority set, and its children become candidates. A member waits until its own coefficient gets there.
import { Band, bandNumbered, codedBandCount, LEVELS, LL, rowOfNode } from '../layout';
import { codeSteady, exhausted, isEncoding } from '../range-coder';
import { addSignificant, magnitudeAt, plane, refine, signAt } from '../significant';
import { descendantsAt, firstChild } from '../trees';
import {
  addToRound,
  allocateAgenda,
  BATCH_NODES,
  closeNode,
  closeWaiting,
  dealBand,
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
  cellAt,
  IS_NEGATIVE,
  JOINS,
  resetCells,
  stampOf,
  stampsFor,
  TURNS_SIGNIFICANT,
  WAITING,
  warmChildren,
} from './cells';
import {
  allocateModels,
  CANDIDATE,
  codeSign,
  giveModels,
  JOINING,
  lookups,
  modelsOfKind,
  OWING,
  resetModels,
  SETTLED,
  testModel,
  tierOf,
} from './models';

let round = 0;

export function allocatePswtc(): void {
  allocateModels();
  allocateAgenda();
  allocateCells();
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
        if (band.orientation == LL) store<u16>(cellAt(index), WAITING);
      }
    }
  }
}

/** Codes whether a candidate's tree, or a waiting member's coefficient, reaches the threshold. */
@inline
function codeTest<Side>(models: usize, tables: usize, index: u32, cell: usize, hasChildren: bool): bool {
  let bits = magnitudeAt<Side>(index);
  if (isEncoding<Side>() && hasChildren) bits |= descendantsAt<Side>(index) & -u32(!(WAITING & load<u16>(cell)));
  return codeSteady<Side>(testModel(models, tables, cell), bits >> plane != 0);
}

/** Codes the sign of a coefficient that has reached the threshold, and tells its neighbours. */
@inline
function turnSignificant<Side>(band: Band, index: u32, change: u32): void {
  const cell = cellAt(index);
  const stride = (<usize>band.pitch) << 1;
  const sign = codeSign<Side>(band, cell, stride, signAt<Side>(index));
  applyStamp(cell, stride, stampOf(band.stamps, change + TURNS_SIGNIFICANT + sign * IS_NEGATIVE));
  closeNode(index);
  addSignificant<Side>(index, sign);
}

/** A new member at (x, y) touches the children of two of its parent's neighbours. */
@inline
function tellLevelAbove(band: Band, x: u32, y: u32): void {
  const parent = band.parent;
  if (!parent) return;
  const cell = cellAt(parent.start + (y >> 1) * parent.pitch + (x >> 1));
  addCompanyFromBelow(cell + 4 * (x & 1) - 2);
  addCompanyFromBelow(cell + (4 * (y & 1) - 2) * parent.pitch);
}

/** A node without children has passed its test, so its coefficient is significant. */
@inline
function admitLeaf<Side>(band: Band, index: u32): void {
  turnSignificant<Side>(band, index, JOINS);
  const y = rowOfNode(band, index);
  tellLevelAbove(band, index - band.start - y * band.pitch, y);
}

/**
 * A node has joined a set for the sake of a descendant. Its children, a bit each in `places`, are tested at once, so
 * that the bits spent on the way down have paid off wherever the stream is cut.
 */
@inline
function testFamily<Side>(band: Band, first: u32, places: u32, hasChildren: bool): void {
  for (let owing = true; places; places &= places - 1) {
    const place = ctz(places);
    const index = first + (place & 1) + (place >> 1) * band.pitch;
    const models = modelsOfKind(band, owing ? OWING + place : SETTLED);
    if (!codeTest<Side>(models, lookups, index, cellAt(index), hasChildren)) continue;
    owing = false;
    if (hasChildren) admitParent<Side>(band, index);
    else admitLeaf<Side>(band, index);
  }
}

/** A node with children has passed its test: a waiting member is significant, and a candidate joins the set. */
function admitParent<Side>(band: Band, index: u32): void {
  const child = changetype<Band>(band.child);
  const cell = cellAt(index);
  const y = rowOfNode(band, index);
  const x = index - band.start - y * band.pitch;
  const first = firstChild(child, x, y);
  const change = WAITING & load<u16>(cell) ? 0 : JOINS;

  if (change) {
    const upper: u32 = x * 2 + 1 < child.columns ? 3 : 1;
    const lower: u32 = y * 2 + 1 < child.rows ? upper : 0;
    openNodes(first, upper);
    openNodes(first + child.pitch, lower);
    child.awake = true;
    tellLevelAbove(band, x, y);

    const hasCoefficient = x < band.width && y < band.height && plane >= band.floor;
    if (!hasCoefficient || !codeTest<Side>(modelsOfKind(band, JOINING), lookups, index, cell, false)) {
      if (!hasCoefficient) closeNode(index);
      applyStamp(cell, (<usize>band.pitch) << 1, stampOf(band.stamps, JOINS));
      if (child.child) testFamily<Side>(child, first, upper + 4 * lower, true);
      else testFamily<Side>(child, first, upper + 4 * lower, false);
      return;
    }
    addToRound(ROUNDS - 1, first, upper);
    addToRound(ROUNDS - 1, first + child.pitch, lower);
  }
  turnSignificant<Side>(band, index, change);
  warmChildren(cellAt(first), (<usize>child.pitch) << 1);
}

/** Tests the band's nodes that are due in this round. */
@inline
function sweepBand<Side>(band: Band, hasChildren: bool): void {
  const models = modelsOfKind(band, CANDIDATE);
  const tables = lookups;
  for (let first = band.start; first < band.end && !exhausted; first += BATCH_NODES) {
    const cells = cellAt(first);
    const end = listBatch(round, first, min(first + BATCH_NODES, band.end));
    for (let next = listed; next < end; next += 2) {
      const offset: u32 = load<u16>(next);
      if (!codeTest<Side>(models, tables, first + offset, cells + 2 * offset, hasChildren)) continue;
      if (hasChildren) admitParent<Side>(band, first + offset);
      else admitLeaf<Side>(band, first + offset);
    }
  }
}

function sweepParents<Side>(band: Band): void {
  sweepBand<Side>(band, true);
}

function sweepLeaves<Side>(band: Band): void {
  sweepBand<Side>(band, false);
}

export function codePswtcPlane<Side>(): void {
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    if (!band.awake) continue;
    if (plane == band.floor - 1) closeWaiting(band);
    dealBand(band, tierOf(band));
  }
  for (round = 0; round < ROUNDS; round++) {
    for (let number = 0; number < codedBandCount; number++) {
      const band = bandNumbered(number);
      if (!band.awake) continue;
      if (band.child) sweepParents<Side>(band);
      else if (plane >= band.floor) sweepLeaves<Side>(band);
    }
  }
  refine<Side>();
}
