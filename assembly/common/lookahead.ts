// A quick look at each frame at a quarter of its width and height, before it is coded: is it a new scene, how hard
// is it, and where did things move? It reads only source pictures, so it can run ahead of the coder.
import { alignUp } from './arena';
import { pairedDifferences } from './sad';
import { loadHalves, sumLanes16 } from './simd';
import { TILE_BYTES, TILE_STRIDE } from './tile';

/** Thumbnail blocks are 8×8, which is 2×2 macroblocks. */
const BLOCK = 8;
const MAX_STEPS = 12;
/** What a block costs at least, so that flat pictures have a defined ratio of costs. */
const BLOCK_FLOOR = 32;
/** A new vector must win by this much, or noise would move it. */
const MOVE_COST = 6;


@inline
function meansOfFourRows(rows: usize): v128 {
  const upper = i8x16.avgr_u(v128.load(rows), v128.load(rows, TILE_STRIDE));
  const lower = i8x16.avgr_u(v128.load(rows, 2 * TILE_STRIDE), v128.load(rows, 3 * TILE_STRIDE));
  return i32x4.shr_u(i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(i8x16.avgr_u(upper, lower))), 2);
}

/** Writes four thumbnail rows from `count` tiles. */
export function shrinkTiles(to: usize, stride: usize, tiles: usize, count: usize): void {
  for (const end = to + 4 * count; to < end; to += 4, tiles += TILE_BYTES) {
    const upper = i16x8.narrow_i32x4_u(meansOfFourRows(tiles), meansOfFourRows(tiles + 4 * TILE_STRIDE));
    const lower = i16x8.narrow_i32x4_u(
      meansOfFourRows(tiles + 8 * TILE_STRIDE),
      meansOfFourRows(tiles + 12 * TILE_STRIDE),
    );
    const means = i8x16.narrow_i16x8_u(upper, lower);
    v128.store32_lane(to, means, 0);
    v128.store32_lane(to + stride, means, 1);
    v128.store32_lane(to + 2 * stride, means, 2);
    v128.store32_lane(to + 3 * stride, means, 3);
  }
}


@inline
function sadOfRows(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): i32 {
  const upper = i16x8.add(pairedDifferences(a, e), pairedDifferences(b, f));
  return sumLanes16(i16x8.add(upper, i16x8.add(pairedDifferences(c, g), pairedDifferences(d, h))));
}


@inline
function twoRows(block: usize, stride: usize, first: usize): v128 {
  return loadHalves(block + first * stride, block + (first + 1) * stride);
}


@inline
function sadAgainst(a: v128, b: v128, c: v128, d: v128, block: usize, stride: usize): i32 {
  const e = twoRows(block, stride, 0);
  return sadOfRows(a, b, c, d, e, twoRows(block, stride, 2), twoRows(block, stride, 4), twoRows(block, stride, 6));
}


@unmanaged
export class Lookahead {
  /** The cost of this frame with no prediction in time, and with the better choice for each block. */
  intraCost: f64;
  bestCost: f64;
  private lastBestCost: f64;

  private current: usize;
  private previous: usize;
  private stride: usize;
  /** Two signed bytes a block, in thumbnail pixels, with a zero border block on every side. */
  private vectors: usize;
  private tilesWide: i32;
  private columns: i32;
  private rows: i32;
  private lastX: i32;
  private lastY: i32;

  /** Places the buffers from `address` on, and returns their end. */
  layOut(address: usize, tilesWide: i32, tilesHigh: i32): usize {
    this.tilesWide = tilesWide;
    this.columns = (tilesWide + 1) >> 1;
    this.rows = (tilesHigh + 1) >> 1;
    this.lastX = max(0, 4 * tilesWide - BLOCK);
    this.lastY = max(0, 4 * tilesHigh - BLOCK);
    // A border of one pixel lets the search probe all four directions before it checks the bounds.
    this.stride = this.columns * BLOCK + 2;
    const thumbnailBytes = alignUp(this.stride * (this.rows * BLOCK + 2));
    this.current = address + this.stride + 1;
    this.previous = this.current + thumbnailBytes;
    this.vectors = address + 2 * thumbnailBytes;
    return alignUp(this.vectors + 2 * (this.columns + 2) * (this.rows + 2));
  }

  addRow(tiles: usize, row: i32): void {
    shrinkTiles(this.current + 4 * row * this.stride, this.stride, tiles, this.tilesWide);
  }

  /** The motion around a macroblock: two signed bytes, in units of four pixels. */
  @inline
  vectorAddress(tileX: i32, tileY: i32): usize {
    return this.vectors + 2 * (((tileY >> 1) + 1) * (this.columns + 2) + (tileX >> 1) + 1);
  }

  /** Compares the rows just added with the frame before. Returns whether the scene has changed. */
  finishFrame(): bool {
    this.lastBestCost = this.bestCost;
    this.intraCost = this.bestCost = 0;
    for (let y = 0; y < this.rows; y++) {
      for (let x = 0; x < this.columns; x++) this.measureBlock(x, y);
    }
    const finished = this.current;
    this.current = this.previous;
    this.previous = finished;
    // Noise and fast motion also predict badly, but they do so in every frame: a cut is a jump.
    const floor = <f64>BLOCK_FLOOR * this.columns * this.rows;
    return this.bestCost - floor > 0.7 * (this.intraCost - floor) && this.bestCost > 1.6 * this.lastBestCost;
  }

  private measureBlock(column: i32, row: i32): void {
    const stride = this.stride;
    const left = min(column * BLOCK, this.lastX);
    const top = min(row * BLOCK, this.lastY);
    const block = this.current + top * stride + left;
    const a = twoRows(block, stride, 0);
    const b = twoRows(block, stride, 2);
    const c = twoRows(block, stride, 4);
    const d = twoRows(block, stride, 6);
    const zero = i8x16.splat(0);
    const mean = i8x16.splat(<i8>((sadOfRows(a, b, c, d, zero, zero, zero, zero) + 32) >> 6));
    const intra = sadOfRows(a, b, c, d, mean, mean, mean, mean);

    const origin = this.previous + top * stride + left;
    const vector = this.vectorAddress(2 * column, 2 * row);
    let best = sadAgainst(a, b, c, d, origin, stride);
    let x = 0;
    let y = 0;
    if (best > 2 * BLOCK_FLOOR) {
      const minX = max(-left, -127);
      const minY = max(-top, -127);
      const maxX = min(this.lastX - left, 127);
      const maxY = min(this.lastY - top, 127);
      // Start from this block's last vector, or from the left or upper block's.
      for (let i = 0; i < 3; i++) {
        const neighbour = vector - 2 * (i < 2 ? i : this.columns + 2);
        const tryX = min(max(<i32>load<i8>(neighbour), minX), maxX);
        const tryY = min(max(<i32>load<i8>(neighbour, 1), minY), maxY);
        if (tryX == x && tryY == y) continue;
        const cost = sadAgainst(a, b, c, d, origin + tryY * stride + tryX, stride);
        if (cost + MOVE_COST >= best) continue;
        best = cost;
        x = tryX;
        y = tryY;
      }
      for (let step = 0; step < MAX_STEPS; step++) {
        const centre = origin + y * stride + x;
        // The low two bits say which way.
        let least = sadAgainst(a, b, c, d, centre - 1, stride) << 2;
        least = min(least, (sadAgainst(a, b, c, d, centre + 1, stride) << 2) | 1);
        least = min(least, (sadAgainst(a, b, c, d, centre - stride, stride) << 2) | 2);
        least = min(least, (sadAgainst(a, b, c, d, centre + stride, stride) << 2) | 3);
        const move = 2 * (least & 1) - 1;
        const nextX = least & 2 ? x : x + move;
        const nextY = least & 2 ? y + move : y;
        if ((least >> 2) + MOVE_COST >= best || nextX < minX || nextX > maxX || nextY < minY || nextY > maxY) break;
        best = least >> 2;
        x = nextX;
        y = nextY;
      }
    }
    store<i8>(vector, x);
    store<i8>(vector, y, 1);
    this.intraCost += intra + BLOCK_FLOOR;
    this.bestCost += min(intra, best) + BLOCK_FLOOR;
  }
}
