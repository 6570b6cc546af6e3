// A search at half size, of each frame against the one before. It gives each macroblock a vector, and tells how much
// of it is inherited. It reads only source pictures, so it runs ahead of the coder.
import { alignUp } from '../../../common/arena';
import { medianVector, packVector, subtractVectors, vectorX, vectorY } from '../../../common/motion-vector';
import { BORDER, padSides, repeatRow } from '../../../common/plane';
import { satdAveraged8 } from '../../../common/satd';
import { sumLanes16 } from '../../../common/simd';
import { TILE_BYTES, TILE_STRIDE } from '../../../common/tile';
import { interpolateHalves } from '../../interpolate';
import { BORDER_ROWS } from '../../picture-border';
import { Encoder } from '../context';
import { Source } from '../frames';
import { HALF_STEP, MAX_WHOLE_MOVES, QUARTER_STEP, Search, WHOLE_STEP } from '../motion/search';

/** The SAD that 16 bits of vector are worth. */
const LAMBDA = 24;
const CLOSE_MATCH = 100;
/** What any block costs at least. */
const BLOCK_FLOOR = 8;
/** How far a block may lie outside the picture. */
const OUTREACH = 8;


@unmanaged
export class PreviewBlock {
  /** In quarters of a half-size sample. */
  vector: i32;
  intraCost: u16;
  /** At most `intraCost`. */
  interCost: u16;


  @inline
  at(count: i32): PreviewBlock {
    return changetype<PreviewBlock>(changetype<usize>(this) + count * offsetof<PreviewBlock>());
  }
}

/** Writes a tile's luma at half size to the top left of another tile, and to a plane. */
export function halveTile(to: usize, plane: usize, stride: usize, tile: usize): void {
  for (const end = to + 8 * TILE_STRIDE; to < end; to += TILE_STRIDE, plane += stride, tile += 2 * TILE_STRIDE) {
    const pairs = i16x8.extadd_pairwise_i8x16_u(i8x16.avgr_u(v128.load(tile), v128.load(tile, TILE_STRIDE)));
    const means = i16x8.shr_u(pairs, 1);
    const bytes = i8x16.narrow_i16x8_u(means, means);
    v128.store(to, bytes);
    v128.store64_lane(plane, bytes, 0);
  }
}


@unmanaged
export class Preview {
  isEnabled: bool;
  /** Each is followed by its three half-sample planes. */
  private current: usize;
  private previous: usize;
  private stride: usize;
  private planeBytes: usize;
  private search: Search;
  private tile: usize;
  private line: usize;
  /** The last vector at each place, with a border of zeros. */
  private vectors: usize;
  /** See `Source.drift`. */
  private drift: usize;
  private pan: i32;
  private halfPan: i32;

  layOut(encoder: Encoder): void {
    const origin = BORDER_ROWS * (this.stride = alignUp(8 * encoder.columns + 2 * BORDER + 8) | 64) + BORDER;
    this.planeBytes = (this.stride * (8 * encoder.rows + 2 * BORDER_ROWS)) | 64;
    this.current = encoder.take(4 * this.planeBytes) + origin;
    this.previous = encoder.take(4 * this.planeBytes) + origin;
    this.search = changetype<Search>(encoder.take(offsetof<Search>()));
    this.tile = encoder.take(TILE_BYTES);
    this.line = encoder.take(2 * (this.stride + 64));
    this.vectors = encoder.take(4 * (encoder.rows + 2) * encoder.recordStride) + 4 * encoder.recordStride;
    this.drift = encoder.take(4 * encoder.count);
  }

  /** The cost of predicting a block from its own mean, or from the samples above or left of it. */
  private intraCostOf(block: usize, column: i32, row: i32): i32 {
    const tile = this.tile;
    const prediction = tile + 8 * TILE_STRIDE;
    let sums = i16x8.splat(0);
    for (let y: usize = 0; y < 8; y++) sums = i16x8.add(sums, v128.load8x8_u(tile + y * TILE_STRIDE));
    v128.store(prediction, i8x16.splat(<i8>((sumLanes16(sums) + 32) >> 6)));
    let cost = satdAveraged8(tile, prediction, prediction, 0, 8) + 2 * BLOCK_FLOOR;
    if (row > 0) cost = min(cost, satdAveraged8(tile, block - this.stride, block - this.stride, 0, 8));
    if (column == 0) return cost;
    for (let y: usize = 0; y < 8; y++)
      v128.store(prediction + y * TILE_STRIDE, v128.load8_splat(block - 1 + y * this.stride));
    return min(cost, satdAveraged8(tile, prediction, prediction, TILE_STRIDE, 8));
  }

  /** Returns the vector. */
  private measureBlock(encoder: Encoder, source: Source, column: i32, row: i32, coarse: i32, pan: i32): i32 {
    const search = this.search;
    const index = row * encoder.columns + column;
    const offset = 8 * (row * this.stride + column);
    const own = this.vectors + 4 * (row * encoder.recordStride + column);
    const left = load<i32>(own - 4);
    const above = load<i32>(own - 4 * encoder.recordStride);
    halveTile(this.tile, this.current + offset, this.stride, source.tiles + index * TILE_BYTES);
    const intraCost = this.intraCostOf(this.current + offset, column, row);

    const right = min(8 * (encoder.columns - 1 - column) + OUTREACH - 1, 255);
    const down = min(8 * (encoder.rows - 1 - row) + OUTREACH - 1, 255);
    search.least = i32x4.splat(packVector(-4 * min(8 * column + OUTREACH, 255), -4 * min(8 * row + OUTREACH, 255)));
    search.greatest = i32x4.splat(packVector(4 * right - 1, 4 * down - 1));
    const predicted = medianVector(i32x4.splat(left), i32x4.splat(above), v128.load32_splat(own));
    search.begin(this.tile, this.previous + offset, 8, 8, i32x4.extract_lane(predicted, 0));
    search.tryFour(i32x4(i32x4.extract_lane(predicted, 0), pan, coarse, load<i32>(own)));
    if (search.bestCost > CLOSE_MATCH) {
      if (search.descend(HALF_STEP, 1) && search.descend(WHOLE_STEP, MAX_WHOLE_MOVES)) search.descend(HALF_STEP, 1);
      search.descend(QUARTER_STEP, 1);
    }
    store<i32>(own, search.best);

    const block = changetype<PreviewBlock>(source.blocks).at(index);
    block.vector = search.best;
    block.intraCost = <u16>(intraCost + BLOCK_FLOOR);
    block.interCost = <u16>(min(intraCost, search.refine(0)) + 1);
    source.intraCost += block.intraCost;
    source.interCost += block.interCost;
    return search.best;
  }

  /** Call once the thumbnail has been searched. `pan` is the caller's guess at every block's vector. */
  begin(encoder: Encoder, source: Source, pan: i32): void {
    source.pan = this.pan = subtractVectors(this.pan, subtractVectors(0, pan));
    source.thumbnailCost = encoder.lookahead.intraCost;
    source.intraCost = this.isEnabled ? 0 : encoder.lookahead.intraCost;
    source.interCost = this.isEnabled ? 0 : encoder.lookahead.bestCost;
    this.halfPan = packVector(vectorX(pan) >> 1, vectorY(pan) >> 1);
    this.search.setPlanes(this.stride, this.planeBytes);
    this.search.lambda = LAMBDA;
  }

  /** Where the preview is not enabled, the thumbnail's vectors stand in for its own. */
  addRow(encoder: Encoder, source: Source, row: i32): void {
    for (let column = 0; column < encoder.columns; column++) {
      const thumbnail = encoder.lookahead.vectorAddress(column, row);
      const place = 4 * (row * encoder.columns + column);
      let vector = packVector(8 * <i32>load<i8>(thumbnail), 8 * <i32>load<i8>(thumbnail, 1));
      if (this.isEnabled) vector = this.measureBlock(encoder, source, column, row, vector, this.halfPan);
      const drift = i16x8.add(v128.load32_zero(this.drift + place), i16x8.shl(i32x4.splat(vector), 1));
      v128.store32_lane(this.drift + place, drift, 0);
      v128.store32_lane(source.drift + place, drift, 0);
    }
    if (this.isEnabled && row == encoder.rows - 1) this.makeReference(8 * encoder.columns, 8 * encoder.rows);
  }

  private makeReference(width: i32, height: i32): void {
    const plane = this.current;
    const stride = this.stride;
    padSides(plane, stride, width, height, 1);
    repeatRow(plane - BORDER, -stride, width + 2 * BORDER, 2 * OUTREACH);
    repeatRow(plane + (height - 1) * stride - BORDER, stride, width + 2 * BORDER, 2 * OUTREACH);
    for (let y = -OUTREACH; y < height + OUTREACH; y++) {
      interpolateHalves(
        plane + y * stride - OUTREACH,
        stride,
        this.planeBytes,
        (width + 2 * OUTREACH + 15) & ~15,
        this.line,
      );
    }
    this.current = this.previous;
    this.previous = plane;
  }
}
