// One block of each kind of progressive scan (T.81, G.1.2). Each function returns the new position.
import { windowAt } from '../../common/bit-reader';
import { BAD_POSITION } from './bits';
import { advanceOf, END_OF_BLOCK, findCode, lengthOf, NO_SUCH_CODE, valueOf } from './huffman';
import { SCAN_OFFSETS } from './sequential';
import { Component, Scan } from './state';

const ZERO_RUN: u32 = 16;


@inline
export function decodeFirstDc(scan: Scan, block: usize, component: Component, position: u32): u32 {
  const window = windowAt(position);
  const code = findCode(component.dcTable, window);
  if (advanceOf(code) == NO_SUCH_CODE) return BAD_POSITION;
  component.predictor += valueOf(code, window);
  store<i16>(block, component.predictor << scan.shift);
  return position - lengthOf(code);
}


@inline
export function refineDc(scan: Scan, block: usize, position: u32): u32 {
  store<i16>(block, load<i16>(block) | ((<i32>(windowAt(position) >> 63)) << scan.shift));
  return position - 1;
}

/** `mask` is the address of the block's nonzero mask. */
export function decodeFirstAc(scan: Scan, block: usize, mask: usize, table: usize, position: u32): u32 {
  let nonzero = load<u64>(mask);
  let rest = windowAt(position);
  let k = scan.first - 1;
  do {
    const window = windowAt(position);
    const code = findCode(table, rest);
    const value = <i32>(<i16>valueOf(code, window));
    rest = window << code;
    position -= lengthOf(code);
    k += advanceOf(code);
    if (k > scan.last) {
      if (advanceOf(code) < END_OF_BLOCK || advanceOf(code) == NO_SUCH_CODE) return BAD_POSITION;
      scan.emptyBlocks = value - 1;
      break;
    }
    nonzero |= (<u64>(value != 0)) << k;
    store<i16>(block + load<u8>(k, SCAN_OFFSETS), value << scan.shift);
  } while (k < scan.last);
  store<u64>(mask, nonzero);
  return position;
}

/** `corrections` ends with one bit for each coefficient in the set `places`. A one moves it a step away from zero. */
@inline
function applyCorrections(block: usize, places: u64, corrections: u64, step: i32): void {
  for (corrections <<= 64 - popcnt(places); corrections; corrections <<= 1, places &= places - 1) {
    const address = block + load<u8>(<usize>ctz(places), SCAN_OFFSETS);
    const coefficient = <i32>load<i16>(address);
    const sign = coefficient >> 31;
    const correction = step & (<i32>((<i64>corrections) >> 63));
    store<i16>(address, coefficient + ((correction ^ sign) - sign));
  }
}

/** `bits`, followed by the `count` bits at `position`. `count` is below 64. */
@inline
function appendBits(bits: u64, position: u32, count: u32): u64 {
  let window = windowAt(position);
  if (count > 56) window |= windowAt(position - 32) >> 32;
  return (bits << count) | ((window >> 1) >> (63 - count));
}

/** The set without its `count` lowest members. Short runs, which are most, take no branch. */
@inline
function dropLowest(places: u64, count: u32): u64 {
  places &= places - u64(count > 0);
  places &= places - u64(count > 1);
  places &= places - u64(count > 2);
  for (; count > 3; count--) places &= places - 1;
  return places;
}

/**
 * Works on sets of zigzag places, so it never visits a zero coefficient. The correction bits that stand between the
 * codes are only collected, and applied in one loop at the end.
 */
export function refineAc(scan: Scan, block: usize, mask: usize, table: usize, position: u32): u32 {
  const step = 1 << scan.shift;
  const band = ((<u64>-1) << scan.first) & ((<u64>-1) >> (63 - scan.last));
  let nonzero = load<u64>(mask);
  const known = nonzero & band;
  let knownAhead = known;
  let zerosAhead = band ^ known;
  let corrections: u64 = 0;

  if (scan.emptyBlocks) {
    scan.emptyBlocks--;
  } else {
    do {
      const window = windowAt(position);
      const code = findCode(table, window);
      const value = <i32>(<i16>valueOf(code, window));
      position -= lengthOf(code);
      if (advanceOf(code) > ZERO_RUN) {
        if (advanceOf(code) == NO_SUCH_CODE) return BAD_POSITION;
        scan.emptyBlocks = value - 1;
        break;
      }
      zerosAhead = dropLowest(zerosAhead, advanceOf(code) - 1);
      if (!zerosAhead || <u32>(value + 1) > 2) return BAD_POSITION;
      const k = ctz(zerosAhead);
      store<i16>(block + load<u8>(<usize>k, SCAN_OFFSETS), value * step);
      nonzero |= (<u64>(value & 1)) << k;

      const passed = knownAhead & (zerosAhead ^ (zerosAhead - 1));
      corrections = appendBits(corrections, position, <u32>popcnt(passed));
      position -= <u32>popcnt(passed);
      knownAhead ^= passed;
      zerosAhead &= zerosAhead - 1;
    } while (zerosAhead | knownAhead);
    store<u64>(mask, nonzero);
  }
  applyCorrections(block, known, appendBits(corrections, position, <u32>popcnt(knownAhead)), step);
  return position - <u32>popcnt(knownAhead);
}
