// Which nodes PSWTC tests when. As a plane begins, each open node is dealt into one of five rounds by how likely its
// test is to pay, so that the stream is worth most wherever it is cut. A round is a bitmap, so 64 nodes of an empty
// area cost one load.
import { allocate, Band, codedEnd, GROUP } from '../layout';
import { cellIn, cells, closeCell, COMPANY_MASK, OPEN, SIGNIFICANT, upperByte, WAITING } from './cells';

export const ROUNDS = 5;
/** The least priority of each round but the last. */
const LEAST_PRIORITIES = memory.data<u8>([80, 50, 32, 15]);
/** A priority is heat, plus a multiple of company, plus a base, plus a bonus if waiting. For level 1, 2, and the rest. */
const COMPANY_WEIGHTS = memory.data<u8>([8, 4, 0]);
const BASES = memory.data<u8>([56, 8, 0]);
const WAITING_BONUS: u8 = 30;
/** The base of level 1 keeps it out of later rounds. */
export const LEAF_ROUNDS = 2;

/** Nodes are listed this many groups at a time, so that the list stays in the cache. */
export const BATCH_NODES: u32 = 256 * GROUP;

/** A byte for each group: 0 if it is known to have no open node. */
let liveGroups: usize = 0;
let bitmaps: usize = 0;
let bitmapBytes: usize = 0;
/** The nodes of a batch, as 16-bit offsets from its first. */
export let listed: usize = 0;
let busyGroups: usize = 0;

export function allocateAgenda(): void {
  bitmapBytes = codedEnd / 8;
  liveGroups = allocate(codedEnd / GROUP);
  bitmaps = allocate(ROUNDS * bitmapBytes);
  listed = allocate(2 * BATCH_NODES + 16);
  busyGroups = allocate(BATCH_NODES / GROUP + 1);
}

export function resetAgenda(): void {
  memory.fill(liveGroups, 0, codedEnd / GROUP);
  memory.fill(bitmaps, 0, ROUNDS * bitmapBytes);
}

/** `nodes` has bit 0 for the node at `index` and, if that is even, may have bit 1 for the next. */
@inline
export function openNodes(index: u32, nodes: u32): void {
  const pair = cellIn(cells, index);
  store<u32>(pair, load<u32>(pair) | (((nodes * 0x8001) & 0x10001) * OPEN));
  store<u8>(liveGroups + index / GROUP, 1);
}


@inline
export function addToLastRound(index: u32, nodes: u32): void {
  const byte = bitmaps + (ROUNDS - 1) * bitmapBytes + (index >> 3);
  store<u8>(byte, (nodes << (index & 7)) | load<u8>(byte));
}

/** Below a band's floor a waiting member is known to be zero. */
export function closeWaiting(band: Band): void {
  for (let cell = cellIn(cells, band.start), end = cellIn(cells, band.end); cell < end; cell += 2) {
    if ((upperByte(cell) & ~COMPANY_MASK) == WAITING) closeCell(cell);
  }
}

/**
 * Deals the open nodes of the live ones among `groups` groups of cells into five bitmaps, `spacing` bytes apart, and
 * notes the groups that have none. `tier` is 0 for level 1, 1 for level 2 and 2 for the rest.
 */
export function dealGroups(cell: usize, live: usize, flags: usize, spacing: usize, groups: u32, tier: u32): void {
  const lowerBytes = i16x8.splat(0xff);
  const companyMask = i8x16.splat(<i8>COMPANY_MASK);
  const companyWeight = i16x8.splat(load<u8>(COMPANY_WEIGHTS + tier));
  const bonus = i8x16.splat(WAITING_BONUS);
  const aboveWaiting = i8x16.splat(<i8>(WAITING + SIGNIFICANT));
  const base = v128.load8_splat(BASES + tier);
  const first = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES), base);
  const second = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES + 1), base);
  const third = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES + 2), base);
  const fourth = i8x16.sub_sat_u(v128.load8_splat(LEAST_PRIORITIES + 3), base);
  for (const end = live + groups; live < end; live++, flags += 8, cell += 2 * GROUP) {
    if (!load<u8>(live)) continue;
    let found = 0;
    for (let part: usize = 0; part < 8; part += 2) {
      const left = v128.load(cell + 16 * part);
      const right = v128.load(cell + 16 * part, 16);
      const lower = i8x16.narrow_i16x8_u(v128.and(left, lowerBytes), v128.and(right, lowerBytes));
      const upper = i8x16.narrow_i16x8_u(i16x8.shr_u(left, 8), i16x8.shr_u(right, 8));
      // No product passes 255, so pairs of bytes can be multiplied as one.
      const company = i16x8.mul(v128.and(upper, companyMask), companyWeight);
      const extra = i8x16.add(company, v128.and(i8x16.lt_s(upper, aboveWaiting), bonus));
      // An open node has its priority + 128 here, so the top bit stays set exactly if it reaches a limit.
      const priorities = i8x16.add_sat_u(lower, extra);
      const nodes = i8x16.bitmask(lower);
      const upToFirst = nodes & i8x16.bitmask(i8x16.sub_sat_u(priorities, first));
      const upToSecond = nodes & i8x16.bitmask(i8x16.sub_sat_u(priorities, second));
      const upToThird = nodes & i8x16.bitmask(i8x16.sub_sat_u(priorities, third));
      const upToFourth = nodes & i8x16.bitmask(i8x16.sub_sat_u(priorities, fourth));
      let target = flags + part;
      store<u16>(target, upToFirst);
      store<u16>((target += spacing), upToSecond ^ upToFirst);
      store<u16>((target += spacing), upToThird ^ upToSecond);
      store<u16>((target += spacing), upToFourth ^ upToThird);
      store<u16>(target + spacing, nodes ^ upToFourth);
      found |= nodes;
    }
    store<u8>(live, u32(found != 0));
  }
}

export function dealBand(band: Band): void {
  const group = band.start / GROUP;
  const groups = (band.end - band.start + GROUP - 1) / GROUP;
  const tier = min(band.level, 3) - 1;
  dealGroups(cellIn(cells, band.start), liveGroups + group, bitmaps + 8 * group, bitmapBytes, groups, tier);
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
  const flags = bitmaps + round * bitmapBytes + first / 8;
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
