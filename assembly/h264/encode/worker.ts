// What one thread needs while it works on a macroblock: where it is, and its scratch space.
import { BitWriter } from '../../common/bit-writer';
import { TILE_BYTES } from '../../common/tile';
import { DEBLOCK_SCRATCH_BYTES } from '../deblock';
import { EDGE_BYTES } from '../intra-predict';
import { BLOCK_8X8_BYTES } from '../inverse-transform-8x8';
import { Encoder } from './context';
import { Pricer } from './entropy/prices';
import { MAX_REFERENCES } from './frames';
import { Macroblock, MACROBLOCK_BYTES, MacroblockType } from './macroblock';
import { Match, MATCH_BYTES } from './motion/reference';
import { Search } from './motion/search';
import { NEIGHBOURHOOD_BYTES } from './motion/vector-prediction';
import { Residual, RESIDUAL_BYTES } from './residual/layout';
import { Quantiser } from './residual/quantiser';
import { PairReport } from './residual/transform-4x4';

// Offsets of the scratch areas, which follow the fields.
const SEARCH: usize = 192;
const PAIR_REPORT = SEARCH + 256;
const PRICER = PAIR_REPORT + 96;
const TILES = PRICER + 32;
const SKIP_TILE = TILES + 2 * TILE_BYTES;
const LIST_TILES = SKIP_TILE + TILE_BYTES;
const TARGET_TILE = LIST_TILES + 2 * TILE_BYTES;
const SKIP_MOTION = TARGET_TILE + TILE_BYTES;
const PARTITIONINGS = SKIP_MOTION + MACROBLOCK_BYTES;
const SPARE_RECORD = PARTITIONINGS + 4 * MACROBLOCK_BYTES;
const SPARE_RESIDUAL = SPARE_RECORD + MACROBLOCK_BYTES;
const MATCHES = SPARE_RESIDUAL + RESIDUAL_BYTES;
const LUMA_EDGE = MATCHES + MAX_REFERENCES * MATCH_BYTES;
const CHROMA_EDGE = LUMA_EDGE + EDGE_BYTES;
const DC = CHROMA_EDGE + EDGE_BYTES;
const NEIGHBOURHOODS = DC + 64;
const BLOCKS = NEIGHBOURHOODS + 2 * NEIGHBOURHOOD_BYTES;
const COEFFICIENTS = BLOCKS + 1024;
const SCALED = COEFFICIENTS + BLOCK_8X8_BYTES;
const STRENGTHS = SCALED + BLOCK_8X8_BYTES;
const DEBLOCK = STRENGTHS + 32;
const ENTROPY = DEBLOCK + DEBLOCK_SCRATCH_BYTES;
const TRIAL_WRITER = ENTROPY + 64;
const TRIAL_BITS = TRIAL_WRITER + 32;
/** 384 levels of at most 28 bits, and their headers. */
const RESIDUALS = TRIAL_BITS + 1600;

export function workerBytes(columns: i32): usize {
  return RESIDUALS + columns * RESIDUAL_BYTES + 2 * (16 * columns + 64);
}


@unmanaged
export class Worker {
  encoder: Encoder;
  column: i32;
  row: i32;
  /** The macroblock's source tile. */
  source: usize;
  /** Its place in the luma and chroma planes of any picture. */
  lumaOffset: usize;
  chromaOffset: usize;
  /** Where its reconstruction goes. */
  luma: usize;
  chroma: usize;
  /** Stands in for a row of a picture that nothing reads: 16 lines of luma and 8 of chroma. */
  spareRow: usize;
  left: Macroblock;
  above: Macroblock;
  aboveLeft: Macroblock;
  aboveRight: Macroblock;

  /** The way of coding it that is being tried. The tile holds the prediction, and then the reconstruction. */
  record: Macroblock;
  residual: Residual;
  tile: usize;
  /** coded_block_pattern so far. */
  pattern: i32;
  uses8x8: bool;
  /** The levels could overflow a decoder's transform. */
  overflowed: bool;
  /** A DC level is more than Baseline CAVLC can say. */
  needsPcm: bool;

  /** The best way so far, where ways are compared: see decide/trials.ts. */
  bestRecord: Macroblock;
  bestResidual: Residual;
  bestTile: usize;
  bestCost: f32;
  bestOverflowed: bool;
  bestNeedsPcm: bool;

  qp: i32;
  /** The inter quantiser at `qp`, which also holds the QP's costs. */
  quantiser: Quantiser;
  /** HAS_LEFT and its kin. */
  available: i32;
  /** The cost of the whole macroblock predicted from both lists. */
  pairCost: i32;
  /** The squared luma error of `skipTile`, and whether its chroma is predicted yet. */
  skipError: i32;
  hasSkipChroma: bool;


  @inline
  private area(offset: usize): usize {
    return changetype<usize>(this) + offset;
  }

  /** Moves to a macroblock of the current picture, with all its neighbours in view. */
  @inline
  locate(column: i32, row: i32): void {
    const record = this.encoder.firstRecord(row).at(column);
    const above = record.at(-this.encoder.recordStride);
    this.column = column;
    this.row = row;
    this.record = record;
    this.residual = changetype<Residual>(this.area(RESIDUALS + column * RESIDUAL_BYTES));
    this.left = record.at(-1);
    this.above = above;
    this.aboveLeft = above.at(-1);
    this.aboveRight = above.at(1);
  }

  /** Makes room for a way of coding the macroblock, and for the best so far. */
  @inline
  clearTrials(): void {
    this.tile = this.area(TILES);
    this.bestTile = this.area(TILES + TILE_BYTES);
    this.bestRecord = changetype<Macroblock>(this.area(SPARE_RECORD));
    this.bestResidual = changetype<Residual>(this.area(SPARE_RESIDUAL));
    this.bestCost = f32.MAX_VALUE;
  }

  /** The best motion found for one of the four inter types. */
  @inline
  partitioning(type: MacroblockType): Macroblock {
    return changetype<Macroblock>(this.area(PARTITIONINGS)).at(type);
  }


  @inline
  match(reference: i32): Match {
    return changetype<Match>(this.area(MATCHES + reference * MATCH_BYTES));
  }

  /** See motion/vector-prediction.ts. */
  @inline
  neighbourhood(list: i32): usize {
    return this.area(NEIGHBOURHOODS + list * NEIGHBOURHOOD_BYTES);
  }

  /** A row of words for the interpolation filter. */
  @inline
  get line(): usize {
    return this.area(RESIDUALS + this.encoder.columns * RESIDUAL_BYTES);
  }


  @inline
  get search(): Search {
    return changetype<Search>(this.area(SEARCH));
  }


  @inline
  get report(): PairReport {
    return changetype<PairReport>(this.area(PAIR_REPORT));
  }


  @inline
  get pricer(): Pricer {
    return changetype<Pricer>(this.area(PRICER));
  }

  /** The prediction of a skipped macroblock. */
  @inline
  get skipTile(): usize {
    return this.area(SKIP_TILE);
  }

  /** Two tiles, for each list's part of a prediction. */
  @inline
  get listTiles(): usize {
    return this.area(LIST_TILES);
  }

  /** What one list would have to predict to make up for the other. */
  @inline
  get targetTile(): usize {
    return this.area(TARGET_TILE);
  }

  /** The motion of a skipped macroblock. */
  @inline
  get skipMotion(): Macroblock {
    return changetype<Macroblock>(this.area(SKIP_MOTION));
  }


  @inline
  get lumaEdge(): usize {
    return this.area(LUMA_EDGE);
  }


  @inline
  get chromaEdge(): usize {
    return this.area(CHROMA_EDGE);
  }

  /** Sixteen 32-bit DC coefficients. */
  @inline
  get dc(): usize {
    return this.area(DC);
  }

  /** The boundary strengths of eight edges. */
  @inline
  get strengths(): usize {
    return this.area(STRENGTHS);
  }

  /** For intra blocks, and for the 8×8 levels of an inter macroblock until they are chosen. */
  @inline
  get blocks(): usize {
    return this.area(BLOCKS);
  }

  /** An 8×8 block on its way to levels. */
  @inline
  get coefficients(): usize {
    return this.area(COEFFICIENTS);
  }

  /** An 8×8 block on its way back; zero in between. */
  @inline
  get scaled(): usize {
    return this.area(SCALED);
  }


  @inline
  get deblockScratch(): usize {
    return this.area(DEBLOCK);
  }


  @inline
  get entropyScratch(): usize {
    return this.area(ENTROPY);
  }

  /** For measuring a macroblock in CAVLC. */
  @inline
  get trialWriter(): BitWriter {
    return changetype<BitWriter>(this.area(TRIAL_WRITER));
  }


  @inline
  get trialBits(): usize {
    return this.area(TRIAL_BITS);
  }
}
