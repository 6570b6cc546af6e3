// The exhaustive search: the best of all whole-sample vectors, without comparing most of them.
//
// Two blocks' SAD is at least the difference of their sums. With a plane of the sums of all 8×8 blocks, a few
// instructions rule out eight vectors at once. Most of the others are ruled out by their first rows.
import { packVector, vectorX, vectorY } from '../../common/motion-vector';
import { pairedDifferences } from '../../common/sad';
import { even32, odd32, sumLanes16 } from '../../common/simd';
import { TILE_STRIDE } from '../../common/tile';
import { Place } from './compensate';
import { Search } from './search';

const ALONG_ROW = memory.data<i16>([0, 0, 2, 0, 4, 0, 6, 0], 16);

/** Writes, as a word, the sum of the 8×8 block that starts at each of `count` samples. The last seven are not valid. */
export function sumBlocks(to: usize, from: usize, count: usize, stride: usize): void {
  const end = to + 2 * count;
  for (let at = to; at < end; at += 16, from += 8) {
    let sums = v128.load8x8_u(from);
    for (let down = stride; down < 8 * stride; down += stride) sums = i16x8.add(sums, v128.load8x8_u(from + down));
    v128.store(at, sums);
  }
  for (let at = to; at < end; at += 16) {
    const left = i16x8.add(i16x8.add(v128.load(at), v128.load(at, 2)), i16x8.add(v128.load(at, 4), v128.load(at, 6)));
    const right = i16x8.add(
      i16x8.add(v128.load(at, 8), v128.load(at, 10)),
      i16x8.add(v128.load(at, 12), v128.load(at, 14)),
    );
    v128.store(at, i16x8.add(left, right));
  }
}

/** Compares a tile's luma with four blocks a sample apart, and gives up once each SAD has reached its own limit. */
@inline
export function isAnySadBelow(tile: usize, block: usize, stride: usize, limits: v128): bool {
  let a = i16x8.splat(0);
  let b = a;
  let c = a;
  let d = a;
  const end = tile + 16 * TILE_STRIDE;
  do {
    const pause = tile + 4 * TILE_STRIDE;
    do {
      const row = v128.load(tile);
      a = i16x8.add(a, pairedDifferences(row, v128.load(block)));
      b = i16x8.add(b, pairedDifferences(row, v128.load(block, 1)));
      c = i16x8.add(c, pairedDifferences(row, v128.load(block, 2)));
      d = i16x8.add(d, pairedDifferences(row, v128.load(block, 3)));
      tile += TILE_STRIDE;
      block += stride;
    } while (tile < pause);
    const ab = i16x8.add(even32(a, b), odd32(a, b));
    const cd = i16x8.add(even32(c, d), odd32(c, d));
    const sads = i32x4.extadd_pairwise_i16x8_s(i16x8.add(even32(ab, cd), odd32(ab, cd)));
    if (!v128.any_true(i32x4.lt_s(sads, limits))) return false;
  } while (tile < end);
  return true;
}

/** The sum of an 8×8 block of a tile, in every lane. */
function blockSum(block: usize): v128 {
  let sums = i16x8.splat(0);
  for (let row: usize = 0; row < 8; row++) sums = i16x8.add(sums, v128.load8x8_u(block + row * TILE_STRIDE));
  const sum = sumLanes16(sums);
  return i16x8.splat(<i16>sum);
}


@inline
function distance(a: v128, b: v128): v128 {
  return i16x8.abs(i16x8.sub(a, b));
}

/** `sums` is the macroblock's own place in the plane of block sums. */
export function searchAll(search: Search, source: usize, place: Place, sums: usize, predicted: i32): void {
  const stride = place.stride;
  const least = i32x4.extract_lane(search.least, 0);
  const greatest = i32x4.extract_lane(search.greatest, 0);
  const upperLeft = blockSum(source);
  const upperRight = blockSum(source + 8);
  const lowerLeft = blockSum(source + 8 * TILE_STRIDE);
  const lowerRight = blockSum(source + 8 * TILE_STRIDE + 8);
  const right = vectorX(greatest) >> 1;
  for (let y = vectorY(least) >> 1; y <= vectorY(greatest) >> 1; y++) {
    const leastPrice = i32x4.extract_lane(search.vectorCosts(i32x4.splat(packVector(vectorX(predicted), 2 * y))), 0);
    for (let x = vectorX(least) >> 1; x <= right; x += 8) {
      const upper = sums + 2 * (y * stride + x);
      const lower = upper + 16 * stride;
      const bounds = i16x8.add(
        i16x8.add(distance(v128.load(upper), upperLeft), distance(v128.load(upper, 16), upperRight)),
        i16x8.add(distance(v128.load(lower), lowerLeft), distance(v128.load(lower, 16), lowerRight)),
      );
      const limit = min(max(search.bestCost - leastPrice, 0), 0xffff);
      const hopes = i16x8.bitmask(i16x8.lt_u(bounds, i16x8.splat(<i16>limit))) & ((2 << min(right - x, 7)) - 1);
      // Four at a time, from the first that is left.
      for (let rest = hopes; rest; rest &= -16 << ctz(rest)) {
        const first = x + ctz(rest);
        const vectors = i16x8.add(i32x4.splat(packVector(2 * first, 2 * y)), v128.load(ALONG_ROW));
        const limits = i32x4.sub(i32x4.splat(search.bestCost), search.vectorCosts(vectors));
        if (isAnySadBelow(source, place.luma + y * stride + first, stride, limits)) search.tryFour(vectors);
      }
    }
  }
}
