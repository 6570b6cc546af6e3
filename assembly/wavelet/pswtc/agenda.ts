// Which nodes PSWTC tests when. Candidates and waiting members are the open nodes. As a plane begins, each is put
// into one of five rounds by how likely its test is to pay, so that the stream is worth most wherever it is cut.
// All of this is bitmaps: 64 nodes of an empty area cost one load a round.
import { allocate, Band, codedEnd, GROUP } from '../layout';
import { cellAt, WAITING } from './cells';

export const ROUNDS = 5;
/** The least priority of each round but the last. */
const LEAST_PRIORITIES = memory.data<u8>([80, 50, 32, 18]);
/** A priority is heat, plus company in quarters of this, plus this if waiting. For level 1, level 2, and the rest. */
const COMPANY_WEIGHTS = memory.data<u8>([32, 12, 0]);
const WAITING_WEIGHTS = memory.data<u8>([0, 30, 22]);
const BASES = memory.data<u8>([32, 4, 0]);
const LANE_BITS = memory.data<u16>([1, 2, 4, 8, 16, 32, 64, 128], 16);

/** Nodes are listed this many groups at a time, so that the list stays in the cache. */
export const BATCH_NODES: u32 = 64 * GROUP;

/** The open nodes; then, for each round, the nodes that are due in it. */
let open: usize = 0;
let bitmapBytes: usize = 0;
/** The nodes of a batch, as 16-bit offsets from its first. */
export let listed: usize = 0;
let busyGroups: usize = 0;

export function allocateAgenda(): void {
  bitmapBytes = codedEnd / 8;
  open = allocate((1 + ROUNDS) * bitmapBytes);
  listed = allocate(2 * BATCH_NODES + 16);
  busyGroups = allocate(BATCH_NODES / GROUP + 1);
}

export function resetAgenda(): void {
  memory.fill(open, 0, (1 + ROUNDS) * bitmapBytes);
}


@inline
function dueIn(round: i32): usize {
  return open + (1 + round) * bitmapBytes;
}


@inline
function setFlags(bitmap: usize, index: u32, nodes: u32): void {
  const byte = bitmap + (index >> 3);
  store<u8>(byte, (nodes << (index & 7)) | load<u8>(byte));
}

/** `nodes` has a bit for the node at `index` and, if that is even, one for the next. */
@inline
export function openNodes(index: u32, nodes: u32): void {
  setFlags(open, index, nodes);
}


@inline
export function addToRound(round: i32, index: u32, nodes: u32): void {
  setFlags(dueIn(round), index, nodes);
}


@inline
export function closeNode(index: u32): void {
  const byte = open + (index >> 3);
  store<u8>(byte, ~((<u32>1) << (index & 7)) & load<u8>(byte));
}

/** Below a band's floor a waiting member is known to be zero. */
export function closeWaiting(band: Band): void {
  for (let first = band.start; first < band.end; first += GROUP) {
    for (let nodes = load<u64>(open + first / 8); nodes; nodes &= nodes - 1) {
      const index = first + <u32>ctz(nodes);
      if (WAITING & load<u16>(cellAt(index))) closeNode(index);
    }
  }
}

/** Raises the heat of the open nodes among eight by a quarter, as the threshold has halved. Returns the cells. */
@inline
function ageEight(cells: usize, nodes: v128, lowBytes: v128): v128 {
  const old = v128.load(cells);
  const isOpen = i16x8.eq(v128.and(nodes, v128.load(LANE_BITS)), v128.load(LANE_BITS));
  const aged = i8x16.add_sat_u(old, v128.and(i16x8.shr_u(v128.and(old, lowBytes), 2), isOpen));
  v128.store(cells, aged);
  return aged;
}


@inline
function prioritiesOf(cells: v128, lowBytes: v128, companyWeight: v128, waitingWeight: v128): v128 {
  const company = i16x8.shr_u(i16x8.mul(i16x8.shr_u(i16x8.shl(cells, 3), 11), companyWeight), 2);
  const waiting = v128.and(i16x8.shr_s(i16x8.shl(cells, 2), 15), waitingWeight);
  return i16x8.add(i16x8.add(v128.and(cells, lowBytes), company), waiting);
}

/**
 * Ages the open nodes of `groups` groups of cells, and deals them into the five bitmaps that follow `flags`, `spacing`
 * bytes apart. Those must be empty. `tier` is 0 for level 1, 1 for level 2 and 2 for the rest.
 */
export function dealGroups(cells: usize, flags: usize, spacing: usize, groups: u32, tier: u32): void {
  const lowBytes = i16x8.splat(0xff);
  const companyWeight = i16x8.splat(load<u8>(COMPANY_WEIGHTS + tier));
  const waitingWeight = i16x8.splat(load<u8>(WAITING_WEIGHTS + tier));
  const base = v128.load8_splat(BASES + tier);
  const first = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES), base);
  const second = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES + 1), base);
  const third = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES + 2), base);
  const fourth = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES + 3), base);
  for (; groups > 0; groups--, flags += 8, cells += 2 * GROUP) {
    if (!load<u64>(flags)) continue;
    for (let part: usize = 0; part < 8; part += 2) {
      const nodes: i32 = load<u16>(flags + part);
      const nodeLanes = i16x8.splat(<i16>nodes);
      const low = ageEight(cells + 16 * part, nodeLanes, lowBytes);
      const high = ageEight(cells + 16 * part + 16, i16x8.shr_u(nodeLanes, 8), lowBytes);
      const priorities = i8x16.narrow_i16x8_u(
        prioritiesOf(low, lowBytes, companyWeight, waitingWeight),
        prioritiesOf(high, lowBytes, companyWeight, waitingWeight),
      );
      const upToFirst = nodes & i8x16.bitmask(i8x16.ge_u(priorities, first));
      const upToSecond = nodes & i8x16.bitmask(i8x16.ge_u(priorities, second));
      const upToThird = nodes & i8x16.bitmask(i8x16.ge_u(priorities, third));
      const upToFourth = nodes & i8x16.bitmask(i8x16.ge_u(priorities, fourth));
      let target = flags + part;
      store<u16>((target += spacing), upToFirst);
      store<u16>((target += spacing), upToSecond ^ upToFirst);
      store<u16>((target += spacing), upToThird ^ upToSecond);
      store<u16>((target += spacing), upToFourth ^ upToThird);
      store<u16>(target + spacing, nodes ^ upToFourth);
    }
  }
}

export function dealBand(band: Band, tier: u32): void {
  dealGroups(cellAt(band.start), open + band.start / 8, bitmapBytes, (band.end - band.start + GROUP - 1) / GROUP, tier);
}


@inline
function listLowest(at: usize, offset: u32, nodes: u64): u64 {
  store<u16>(at, offset + <u32>ctz(nodes));
  return nodes & (nodes - 1);
}

/**
 * Takes the nodes from `first` to `end`, a batch at most, out of a round and into `listed`. Returns the list's end.
 * Which groups hold nodes, and how many, is too irregular to predict, so neither is branched on where it can be helped.
 */
export function listBatch(round: i32, first: u32, end: u32): usize {
  const flags = dueIn(round) + first / 8;
  const busy = busyGroups;
  let busyEnd = busy;
  for (let group: u32 = 0, groups = (end - first + GROUP - 1) / GROUP; group < groups; group++) {
    store<u8>(busyEnd, group);
    busyEnd += usize(load<u64>(flags + 8 * group) != 0);
  }
  let listEnd = listed;
  for (let next = busy; next < busyEnd; next++) {
    const group: u32 = load<u8>(next);
    const offset = group * GROUP;
    let nodes = load<u64>(flags + 8 * group);
    store<u64>(flags + 8 * group, 0);
    let at = listEnd;
    listEnd += 2 * <usize>popcnt(nodes);
    do {
      nodes = listLowest(at, offset, nodes);
      nodes = listLowest(at + 2, offset, nodes);
      nodes = listLowest(at + 4, offset, nodes);
      nodes = listLowest(at + 6, offset, nodes);
      at += 8;
    } while (nodes);
  }
  return listEnd;
}
