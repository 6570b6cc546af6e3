// DC and AC prediction of intra blocks (7.4.3).
import { ZIGZAG } from '../../common/zigzag';
import { ALTERNATE_HORIZONTAL_SCAN, ALTERNATE_VERTICAL_SCAN } from '../scans';
import { Encoder } from './context';
import { Levels, LEVELS_BYTES } from './levels';
import { HORIZONTAL_SWIZZLES, placesAbove, VERTICAL_SWIZZLES } from './transform';

/** What a block outside the picture, or not intra, counts as. */
const MISSING_DC: i16 = 1024;

/** What later blocks predict from: the levels of a block's first row and first column. */
@unmanaged
export class Edges {
  firstRow: v128;
  firstColumn: v128;
  /** The DC coefficient, not its level. */
  dc: i32;
  quantiser: i32;
  /** Block 0's holds the number of the row in which the macroblock was last intra. */
  stamp: u64;
}

const EDGES_BYTES = offsetof<Edges>();
const MACROBLOCK_BYTES = 6 * EDGES_BYTES;


@inline
function divideRounding(value: i32, divisor: i32): i32 {
  const sign = value >> 31;
  return (((abs(value) + (divisor >> 1)) / divisor) ^ sign) - sign;
}

/** Keeps two rows of edges. Rows are numbered through all frames, so other macroblocks need not clear theirs. */
@unmanaged
export class IntraPredictor {
  private rowNumber: u64;
  private thisRow: usize;
  private lastRow: usize;
  private missing: Edges;
  /** The first blocks of this macroblock and of its neighbours; zero where there is none to predict from. */
  private own: usize;
  private left: usize;
  private above: usize;
  private aboveLeft: usize;
  /** A block of 64 levels, zero between uses. */
  private raster: usize;

  // What the macroblock's syntax needs.
  private dcDifferences: usize;
  /** The levels of the six blocks after AC prediction. */
  predicted: Levels;
  usesAc: bool;

  /** Set by `chooseNeighbour`. */
  private neighbour: Edges;
  private isFromAbove: bool;

  layOut(encoder: Encoder): void {
    this.thisRow = encoder.take((encoder.columns + 1) * MACROBLOCK_BYTES) + MACROBLOCK_BYTES;
    this.lastRow = encoder.take((encoder.columns + 1) * MACROBLOCK_BYTES) + MACROBLOCK_BYTES;
    this.missing = changetype<Edges>(encoder.take(EDGES_BYTES));
    this.raster = encoder.take(128);
    this.dcDifferences = encoder.take(6 * 4);
    this.predicted = changetype<Levels>(encoder.take(6 * LEVELS_BYTES));
  }

  beginRow(hasRowAbove: bool): void {
    const finished = this.thisRow;
    this.thisRow = this.lastRow;
    this.lastRow = finished;
    this.rowNumber += hasRowAbove ? 1 : 2;
    this.missing.dc = MISSING_DC;
  }

  beginMacroblock(column: i32): void {
    const above = this.lastRow + column * MACROBLOCK_BYTES;
    this.own = this.thisRow + column * MACROBLOCK_BYTES;
    this.left = ifStamped(this.own - MACROBLOCK_BYTES, this.rowNumber);
    this.above = ifStamped(above, this.rowNumber - 1);
    this.aboveLeft = ifStamped(above - MACROBLOCK_BYTES, this.rowNumber - 1);
  }

  /** Call if the macroblock ends up intra. */
  @inline
  commit(): void {
    changetype<Edges>(this.own).stamp = this.rowNumber;
  }


  @inline
  private edgesOf(macroblock: usize, block: i32): Edges {
    return macroblock ? changetype<Edges>(macroblock + block * EDGES_BYTES) : this.missing;
  }


  @inline
  dc(block: i32): i32 {
    return this.edgesOf(this.own, block).dc;
  }


  @inline
  dcDifference(block: i32): i32 {
    return load<i32>(this.dcDifferences + 4 * block);
  }

  get continuesDc(): bool {
    return !v128.any_true(v128.or(v128.load(this.dcDifferences), v128.load(this.dcDifferences, 8)));
  }

  /** Picks the block on the left or the one above by their DC gradients, and returns the DC level that it predicts. */
  chooseNeighbour(block: i32, scaler: i32): i32 {
    const isLuma = block < 4;
    const isRight = isLuma && (block & 1) != 0;
    const isLower = isLuma && (block & 2) != 0;
    const beside = isRight ? this.own : this.left;
    const left = this.edgesOf(beside, isLuma ? block ^ 1 : block);
    const above = this.edgesOf(isLower ? this.own : this.above, isLuma ? block ^ 2 : block);
    const corner = this.edgesOf(isLower ? beside : isRight ? this.above : this.aboveLeft, isLuma ? block ^ 3 : block);
    this.isFromAbove = abs(left.dc - corner.dc) < abs(corner.dc - above.dc);
    this.neighbour = this.isFromAbove ? above : left;
    return (this.neighbour.dc + (scaler >> 1)) / scaler;
  }

  /** Records a block for its neighbours, and works out its `predicted` levels. */
  addBlock(block: i32, dc: i32, dcDifference: i32, levels: Levels, quantiser: i32): void {
    const raster = this.raster;
    const edges = this.edgesOf(this.own, block);
    edges.dc = dc;
    edges.quantiser = quantiser;
    store<i32>(this.dcDifferences + 4 * block, dcDifference);
    for (let event = levels.events, end = levels.end; event < end; event += 4) {
      store<i16>(raster + 2 * <usize>load<u8>(ZIGZAG + load<u8>(event)), load<i16>(event, 2));
    }

    const neighbour = this.neighbour;
    const isFromAbove = this.isFromAbove;
    const predictors = changetype<usize>(neighbour) + (isFromAbove ? 0 : offsetof<Edges>('firstColumn'));
    edges.firstRow = v128.load(raster);
    for (let index = 1; index < 8; index++) {
      store<i16>(changetype<usize>(edges) + 2 * index, load<i16>(raster + 16 * index), offsetof<Edges>('firstColumn'));
      let predictor = <i32>load<i16>(predictors + 2 * index);
      if (neighbour.quantiser != quantiser && predictor) {
        predictor = divideRounding(predictor * neighbour.quantiser, quantiser);
      }
      const level = raster + (isFromAbove ? 2 : 16) * index;
      store<i16>(level, load<i16>(level) - predictor);
    }

    const predicted = this.predicted.ofBlock(block);
    const scan = isFromAbove ? ALTERNATE_HORIZONTAL_SCAN : ALTERNATE_VERTICAL_SCAN;
    let places = placesAbove(raster, 0, isFromAbove ? HORIZONTAL_SWIZZLES : VERTICAL_SWIZZLES);
    predicted.count = <i32>popcnt(places);
    for (let event = predicted.events; places; places &= places - 1, event += 4) {
      const place = <i32>ctz(places);
      const level = raster + 2 * <usize>load<u8>(scan + place);
      store<i32>(event, ((<i32>load<i16>(level)) << 16) | place);
      store<i16>(level, 0);
    }
  }
}


@inline
function ifStamped(macroblock: usize, rowNumber: u64): usize {
  return changetype<Edges>(macroblock).stamp == rowNumber ? macroblock : 0;
}
