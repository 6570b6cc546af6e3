// The inverse 8×8 transform (8.5.13). A block is eight vectors, one for each horizontal frequency, so the first pass
// needs no transposition. A conforming stream keeps every intermediate value within 16 bits.
import { zipHigh16, zipHigh32, zipHigh64, zipLow16, zipLow32, zipLow64 } from '../common/simd';
import { words32 } from '../common/splats';
import { TILE_STRIDE } from '../common/tile';
import { addToRows } from './inverse-transform';

export const BLOCK_8X8_BYTES: usize = 128;


@inline
export function plusHalf(a: v128): v128 {
  return i16x8.add(a, i16x8.shr_s(a, 1));
}

/** One pass across the eight vectors at `block`, in place. `offset` is added to every result. */
@inline
function transformVectors(block: usize, offset: v128): void {
  const d1 = v128.load(block, 16);
  const d3 = v128.load(block, 48);
  const d5 = v128.load(block, 80);
  const d7 = v128.load(block, 112);
  const e1 = i16x8.sub(i16x8.sub(d5, d3), plusHalf(d7));
  const e3 = i16x8.sub(i16x8.add(d1, d7), plusHalf(d3));
  const e5 = i16x8.add(i16x8.sub(d7, d1), plusHalf(d5));
  const e7 = i16x8.add(i16x8.add(d3, d5), plusHalf(d1));
  const f1 = i16x8.add(e1, i16x8.shr_s(e7, 2));
  const f3 = i16x8.add(e3, i16x8.shr_s(e5, 2));
  const f5 = i16x8.sub(i16x8.shr_s(e3, 2), e5);
  const f7 = i16x8.sub(e7, i16x8.shr_s(e1, 2));

  const d0 = i16x8.add(v128.load(block), offset);
  const d2 = v128.load(block, 32);
  const d4 = v128.load(block, 64);
  const d6 = v128.load(block, 96);
  const e0 = i16x8.add(d0, d4);
  const e2 = i16x8.sub(d0, d4);
  const e4 = i16x8.sub(i16x8.shr_s(d2, 1), d6);
  const e6 = i16x8.add(d2, i16x8.shr_s(d6, 1));
  storeButterfly(block, 0, i16x8.add(e0, e6), f7);
  storeButterfly(block, 16, i16x8.add(e2, e4), f5);
  storeButterfly(block, 32, i16x8.sub(e2, e4), f3);
  storeButterfly(block, 48, i16x8.sub(e0, e6), f1);
}


@inline
function storeButterfly(block: usize, offset: usize, even: v128, odd: v128): void {
  v128.store(block + offset, i16x8.add(even, odd));
  v128.store(block + 112 - offset, i16x8.sub(even, odd));
}


@inline
function storeQuarters(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, zipLow64(zipLow32(a, b), zipLow32(c, d)));
  v128.store(to, zipHigh64(zipLow32(a, b), zipLow32(c, d)), 16);
  v128.store(to, zipLow64(zipHigh32(a, b), zipHigh32(c, d)), 32);
  v128.store(to, zipHigh64(zipHigh32(a, b), zipHigh32(c, d)), 48);
}


@inline
export function transpose8x8(block: usize): void {
  const a = v128.load(block);
  const b = v128.load(block, 16);
  const c = v128.load(block, 32);
  const d = v128.load(block, 48);
  const e = v128.load(block, 64);
  const f = v128.load(block, 80);
  const g = v128.load(block, 96);
  const h = v128.load(block, 112);
  storeQuarters(block, zipLow16(a, b), zipLow16(c, d), zipLow16(e, f), zipLow16(g, h));
  storeQuarters(block + 64, zipHigh16(a, b), zipHigh16(c, d), zipHigh16(e, f), zipHigh16(g, h));
}

/** Adds a block of scaled coefficients to the prediction in a tile, and leaves the block zero. */
export function addBlock8x8(pixels: usize, block: usize): void {
  const zero = i16x8.splat(0);
  transformVectors(block, zero);
  transpose8x8(block);
  transformVectors(block, words32());
  for (const end = block + BLOCK_8X8_BYTES; block < end; block += 32, pixels += 2 * TILE_STRIDE) {
    addToRows(pixels, v128.load(block), v128.load(block, 16));
    v128.store(block, zero);
    v128.store(block, zero, 16);
  }
}
