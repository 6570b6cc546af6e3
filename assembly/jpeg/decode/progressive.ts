// One block of each kind of progressive scan (T.81, G.1.2). Each function returns the new position.
import { BAD_POSITION, windowAt } from './bits';
import { END_OF_BLOCK, findCode, NO_SUCH_CODE, valueOf } from './huffman';
import { SCAN_OFFSETS } from './sequential';
import { Component, Scan } from './state';

const ZERO_RUN: u32 = 16;


@inline
export function decodeFirstDc(scan: Scan, block: usize, component: Component, position: u32): u32 {
  const window = windowAt(position);
  const code = findCode(component.dcTable, window);
  if (code.advance == NO_SUCH_CODE) return BAD_POSITION;
  component.predictor += valueOf(code, window);
  store<i16>(block, component.predictor << scan.shift);
  return position - code.length;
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
    rest = window << code.length;
    position -= code.length;
    k += code.advance;
    if (k > scan.last) {
      if (code.advance < END_OF_BLOCK || code.advance == NO_SUCH_CODE) return BAD_POSITION;
      scan.emptyBlocks = value - 1;
      break;
    }
    nonzero |= (<u64>(value != 0)) << k;
    store<i16>(block + load<u8>(k, SCAN_OFFSETS), value << scan.shift);
  } while (k < scan.last);
  store<u64>(mask, nonzero);
  return position;
}

/** Reads one correction bit for each coefficient in the set `places`, and moves it away from zero by that. */
@inline
function correct(block: usize, places: u64, step: i32, position: u32): u32 {
  for (; places; places &= places - 1) {
    const address = block + load<u8>(<usize>ctz(places), SCAN_OFFSETS);
    const coefficient = <i32>load<i16>(address);
    const sign = coefficient >> 31;
    const correction = step & (<i32>((<i64>windowAt(position--)) >> 63));
    store<i16>(address, coefficient + ((correction ^ sign) - sign));
  }
  return position;
}

/** Works on sets of zigzag places, so it never visits a zero coefficient. */
export function refineAc(scan: Scan, block: usize, mask: usize, table: usize, position: u32): u32 {
  const step = 1 << scan.shift;
  const band = ((<u64>-1) << scan.first) & ((<u64>-1) >> (63 - scan.last));
  let uncorrected = load<u64>(mask) & band;
  if (scan.emptyBlocks) {
    scan.emptyBlocks--;
    return correct(block, uncorrected, step, position);
  }

  let zeros = band ^ uncorrected;
  do {
    const window = windowAt(position);
    const code = findCode(table, window);
    const value = <i32>(<i16>valueOf(code, window));
    position -= code.length;
    if (code.advance > ZERO_RUN) {
      if (code.advance == NO_SUCH_CODE) return BAD_POSITION;
      scan.emptyBlocks = value - 1;
      return correct(block, uncorrected, step, position);
    }
    for (let run = <u32>code.advance; run > 1; run--) zeros &= zeros - 1;
    if (!zeros || <u32>(value + 1) > 2) return BAD_POSITION;

    const k = ctz(zeros);
    const passed = uncorrected & (zeros - 1) & ~zeros;
    position = correct(block, passed, step, position);
    uncorrected ^= passed;
    zeros &= zeros - 1;
    store<i16>(block + load<u8>(<usize>k, SCAN_OFFSETS), value * step);
    store<u64>(mask, load<u64>(mask) | ((<u64>(value & 1)) << k));
  } while (zeros | uncorrected);
  return position;
}
