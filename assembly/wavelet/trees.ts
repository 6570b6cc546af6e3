// The trees: node (x, y) of a band has the nodes (2x…2x+1, 2y…2y+1) of the next finer band as children.
import { even32, odd32 } from '../common/simd';
import { allocate, Band, bandNumbered, codedBandCount, leafStart, rowOf } from './layout';
import { isEncoding } from './range-coder';
import { MAGNITUDE_MASK } from './significant';

/** Encoder only: for each node above the leaves, the `or` of all the magnitudes below it. */
let descendants: usize = 0;

export function allocateDescendants(): void {
  descendants = allocate((<u64>leafStart) << 2);
}


@inline
function descendantsAddress(index: u32): usize {
  return descendants + ((<usize>index) << 2);
}


@inline
export function descendantsAt<Side>(index: u32): u32 {
  return isEncoding<Side>() ? load<u32>(descendantsAddress(index)) : 0;
}

/** The index of the top left child of node (x, y). */
@inline
export function firstChild(child: Band, x: u32, y: u32): u32 {
  return child.start + 2 * (y * child.pitch + x);
}

/** Keeps the leading 1 of each lane. Clearing the bit after it first stops the conversion from rounding up. */
@inline
function leadingOnes(lanes: v128): v128 {
  const floats = f32x4.convert_i32x4_s(v128.andnot(lanes, i32x4.shr_u(lanes, 1)));
  return i32x4.trunc_sat_f32x4_s(i32x4.shl(i32x4.shr_u(floats, 23), 23));
}


@inline
function loadMagnitudes(address: usize, mask: v128, leadingOnly: bool): v128 {
  const magnitudes = v128.and(v128.load(address), mask);
  return leadingOnly ? leadingOnes(magnitudes) : magnitudes;
}

/** Merges each pair of magnitudes of `row` into one of `count` (rounded up to four) parents, by `or`. */
export function gatherRow(parents: usize, row: usize, count: u32, leadingOnly: bool): void {
  const mask = i32x4.splat(MAGNITUDE_MASK);
  for (const end = parents + 4 * count; parents < end; parents += 16, row += 32) {
    const first = loadMagnitudes(row, mask, leadingOnly);
    const second = loadMagnitudes(row + 16, mask, leadingOnly);
    v128.store(parents, v128.or(v128.load(parents), v128.or(even32(first, second), odd32(first, second))));
  }
}

/** With `leadingOnly`, a node's word has a bit for just those planes in which a descendant becomes significant. */
export function gatherDescendants(leadingOnly: bool): void {
  memory.fill(descendants, 0, (<usize>leafStart) << 2);
  for (let number = codedBandCount - 1; number >= 0; number--) {
    const band = bandNumbered(number);
    const child = band.child;
    if (!child) continue;
    for (let y: u32 = 0; y < child.rows; y++) {
      const parents = descendantsAddress(band.start + (y >> 1) * band.pitch);
      gatherRow(parents, rowOf(child, y), band.columns, leadingOnly);
      if (child.child) gatherRow(parents, descendantsAddress(child.start + y * child.pitch), band.columns, false);
    }
  }
}
