// The coding stage's own state.
import { BitWriter } from '../../common/bit-writer';
import { TILE_BYTES } from '../../common/tile';
import { BLOCK_BYTES } from '../idct';
import { Place } from './compensate';
import { Encoder, HEADER_BYTES, Job, MOST_MACROBLOCK_BYTES } from './context';
import { Cuts, MOST_CUT_BYTES } from './cuts';
import { Sequence } from './headers';
import { IntraPredictor } from './intra-prediction';
import { Levels, quantiseGreedily, Quantiser } from './levels';
import { RateControl } from './rate-control';
import { BlockErrors } from './strip';
import { placesAbove, ZIGZAG_SWIZZLES } from './transform';
import { quantiseByTrellis, TRELLIS_BYTES } from './trellis';
import { Trial, TRIAL_BYTES } from './trial';
import { fieldBytes, VectorCursor } from './vectors';


@unmanaged
export class Coder {
  encoder: Encoder;
  job: Job;
  sequence: Sequence;
  rateControl: RateControl;
  writer: BitWriter;
  /** The writer as it was before this macroblock, in case the buffer has no room for it. */
  savedWriter: BitWriter;
  quantiser: Quantiser;
  intra: IntraPredictor;
  vectors: VectorCursor;
  place: Place;
  field: usize;
  /** A byte for each macroblock: whether both pictures hold the same samples there. */
  isSettled: usize;
  /** A byte for each macroblock: the residuals added to it since it was intra. */
  residualCounts: usize;
  /** A byte for each macroblock of the row: the coarsest quantiser from which all those ahead can be reached. */
  ceilings: usize;

  /** The best trial of this macroblock so far, and room for the next. */
  best: Trial;
  spare: Trial;
  errors: BlockErrors;
  /** Blocks of 64 words. `restored` is zero between uses, as is all of `blackTile`. */
  coefficients: usize;
  restored: usize;
  blackTile: usize;
  private nodes: usize;

  // For the objects layout. The background's coder is the one that plans the frame.
  target: Coder;
  cuts: Cuts;
  savedCuts: Cuts;
  /** Where the object's VOP is written. */
  texture: usize;
  /** The target's: a byte for each macroblock that counts the frames since it was opaque. */
  absences: usize;
  greyTile: usize;

  /** A key frame is due, but has not yet had room in the buffer. */
  owesKey: bool;
  /** False for a frame that is left out of the stream but for its header. */
  isCoded: bool;
  /** The most bits that the frame may take. */
  bitLimit: u32;
  /** The row's scale, before any map. */
  scale: f32;
  /** The quantiser that a decoder holds at this point. */
  runningQuantiser: i32;

  column: i32;
  row: i32;
  source: usize;
  /** The price of a bit for this macroblock, in sixteenths of squared error. */
  lambda: i32;

  layOut(encoder: Encoder, rateControl: RateControl): void {
    this.encoder = encoder;
    this.sequence = encoder.make<Sequence>();
    this.rateControl = rateControl;
    this.writer = encoder.make<BitWriter>();
    this.savedWriter = encoder.make<BitWriter>();
    this.quantiser = encoder.make<Quantiser>();
    this.vectors = encoder.make<VectorCursor>();
    this.place = encoder.make<Place>();
    this.best = changetype<Trial>(encoder.take(TRIAL_BYTES));
    this.spare = changetype<Trial>(encoder.take(TRIAL_BYTES));
    this.errors = encoder.make<BlockErrors>();
    this.coefficients = encoder.take(BLOCK_BYTES);
    this.restored = encoder.take(BLOCK_BYTES);
    this.blackTile = encoder.take(TILE_BYTES);
    this.nodes = encoder.take(TRELLIS_BYTES);
    this.intra = encoder.make<IntraPredictor>();
    this.intra.layOut(encoder);
    this.field = encoder.take(fieldBytes(encoder.columns, encoder.rows));
    this.isSettled = encoder.take(encoder.macroblocks);
    this.residualCounts = encoder.take(encoder.macroblocks);
    this.ceilings = encoder.take(encoder.columns);
    if (!encoder.hasObjects) return;
    this.cuts = encoder.make<Cuts>();
    this.savedCuts = encoder.make<Cuts>();
    this.cuts.table = encoder.take(encoder.macroblocks * MOST_CUT_BYTES);
    this.texture = encoder.take(encoder.macroblocks * MOST_MACROBLOCK_BYTES + HEADER_BYTES);
    this.absences = encoder.take(encoder.macroblocks);
    this.greyTile = encoder.take(TILE_BYTES);
  }


  @inline
  get isObject(): bool {
    return this.texture != 0;
  }

  /** Of an object's VOP and its cuts. */
  get storedBits(): u32 {
    return this.writer.bitCount + this.cuts.tableBits;
  }

  /** Keeps the trial just made in `spare` if it is the best so far. */
  @inline
  judgeSpare(): void {
    const trial = this.spare;
    if (trial.cost >= this.best.cost) return;
    this.spare = this.best;
    this.best = trial;
  }

  /** Quantises `coefficients` from zigzag place `first` on. */
  @inline
  quantise(levels: Levels, first: i32, codes: usize, lambda: i32): void {
    const quantiser = this.quantiser;
    const isBest = this.encoder.preset.isBest;
    // Below half the first level a coefficient gains nothing, and it must gain a few bits' worth more.
    const firstLevel = quantiser.step + quantiser.offset;
    const threshold = 2 * firstLevel + (2 * this.encoder.preset.coefficientBits * lambda) / firstLevel;
    const places = placesAbove(this.coefficients, min(threshold, 32767), ZIGZAG_SWIZZLES) & ~(<u64>first);
    if (places == 0) levels.count = levels.value = 0;
    else if (isBest) quantiseByTrellis(levels, this.coefficients, places, first, quantiser, codes, lambda, this.nodes);
    else quantiseGreedily(levels, this.coefficients, places, first, quantiser, codes, lambda);
  }
}
