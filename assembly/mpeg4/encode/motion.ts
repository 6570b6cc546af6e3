// The motion stage: picks I or P, then for each row interpolates the reference, searches, and fills a strip.
import { Lookahead } from '../../common/lookahead';
import { vectorX, vectorY } from '../../common/motion-vector';
import { BORDER } from '../../common/plane';
import { TILE_BYTES } from '../../common/tile';
import { Place } from './compensate';
import { BORDER_ROWS, Encoder, Job, Owner } from './context';
import { sumBlocks } from './exhaustive';
import { propose } from './propose';
import { isMapped, mappedScale } from './scale';
import { averageAcross, Search, SEARCH_BYTES } from './search';
import { fieldBytes, VectorCursor } from './vectors';

/** A flash or a burst of cuts gets one key frame; intra macroblocks cover the rest. */
const LEAST_FRAMES_BETWEEN_CUTS = 5;
const MAX_RANGE_SHIFT = 6;


@unmanaged
export class Motion {
  encoder: Encoder;
  /** In the objects layout, the background's stage leads, and this is the target's. */
  target: Motion;
  search: Search;
  lookahead: Lookahead;
  /** The stage's own idea of the vectors. The coder may decide otherwise, and keeps the true ones. */
  vectors: VectorCursor;
  place: Place;
  /**
   * Either stage can make the predictions, with the same result. This one does when it is well ahead, which evens
   * out the stages' work whatever the picture.
   */
  hasTimeToPredict: bool;
  private field: usize;
  /** The reference's horizontal means, laid out like its luma. */
  private means: usize;
  /** For the exhaustive search: the reference's block sums, a word for each sample. */
  private sums: usize;
  private frames: u32;
  private framesSinceKey: i32;
  private scale: f32;

  layOut(encoder: Encoder): void {
    this.lookahead = encoder.make<Lookahead>();
    const start = encoder.take(0);
    encoder.take(this.lookahead.layOut(start, encoder.columns, encoder.rows) - start);
    this.layOutSearch(encoder);
  }

  layOutBeside(background: Motion): void {
    this.lookahead = background.lookahead;
    this.layOutSearch(background.encoder);
  }

  private layOutSearch(encoder: Encoder): void {
    this.encoder = encoder;
    this.vectors = encoder.make<VectorCursor>();
    this.place = encoder.make<Place>();
    this.search = changetype<Search>(encoder.take(SEARCH_BYTES));
    this.field = encoder.take(fieldBytes(encoder.columns, encoder.rows));
    this.means = encoder.takePlane(encoder.lumaBytes);
    if (encoder.isExhaustive)
      this.sums = encoder.take(2 * encoder.lumaBytes) + 2 * (BORDER_ROWS * encoder.stride + BORDER);
  }


  @inline
  sumsAt(column: i32, row: i32): usize {
    return this.sums + 32 * (row * this.encoder.stride + column);
  }

  /** A wider range makes every vector cost more bits, so a frame takes the narrowest that 99% of motion fits. */
  private chooseRangeShift(seed: i32): i32 {
    const encoder = this.encoder;
    let widest = 0;
    while (widest < MAX_RANGE_SHIFT && 16 << widest < encoder.searchRange) widest++;
    if (encoder.isExhaustive) return widest;
    let shift = 0;
    while (shift < widest && max(abs(vectorX(seed)), abs(vectorY(seed))) >= 32 << shift) shift++;
    while (shift < widest && 100 * this.countBeyond(4 << shift) > encoder.macroblocks) shift++;
    return shift;
  }

  /** About how many macroblocks move by `reach` thumbnail pixels or more. */
  private countBeyond(reach: i32): i32 {
    let count = 0;
    for (let row = 0; row < this.encoder.rows; row += 2) {
      for (let column = 0; column < this.encoder.columns; column += 2) {
        const vector = this.lookahead.vectorAddress(column, row);
        count += <i32>(max(abs(<i32>load<i8>(vector)), abs(<i32>load<i8>(vector, 1))) >= reach);
      }
    }
    return 4 * count;
  }

  beginFrame(job: Job): void {
    const encoder = this.encoder;
    for (let row = 0; row < encoder.rows; row++) this.lookahead.addRow(encoder.firstTile(job, row), row);
    const age = this.framesSinceKey + 1;
    job.isNewScene = this.lookahead.finishFrame();
    const isCut = job.isNewScene && encoder.detectsSceneCuts && age >= LEAST_FRAMES_BETWEEN_CUTS;
    job.wantsKey = job.forcesKey || isCut || this.frames == 0 || age >= encoder.gop;
    this.framesSinceKey = job.wantsKey ? 0 : age;

    // Alternate rounding keeps half-sample prediction from brightening the picture.
    job.rounding = this.frames & 1;
    job.current = job.rounding ? encoder.firstPicture : encoder.pictureSum - encoder.firstPicture;
    job.reference = encoder.pictureSum - job.current;
    job.rangeShift = this.chooseRangeShift(job.globalVector);
    this.frames++;
    this.scale = encoder.expectedScale;
    this.search.beginFrame(encoder.stride, this.means - job.reference, job.rangeShift);
    if (encoder.hasObjects) this.target.follow(this, job);
  }

  private follow(background: Motion, backgroundJob: Job): void {
    const encoder = this.encoder;
    const job = backgroundJob.target;
    memory.copy(changetype<usize>(job), changetype<usize>(backgroundJob), offsetof<Job>());
    job.owner = Owner.Target;
    job.current += encoder.toTarget;
    job.reference += encoder.toTarget;
    this.frames = background.frames;
    this.scale = background.scale;
    this.search.beginFrame(encoder.stride, this.means - job.reference, job.rangeShift);
  }

  /** Extends the planes of means and sums to all that `row` can reach. */
  private interpolate(job: Job, row: i32): void {
    const encoder = this.encoder;
    const reached = row + encoder.rowsReached;
    if (row > 0 && reached >= encoder.rows) return;
    const top = row == 0 ? -BORDER_ROWS : 16 * reached;
    const bottom = reached >= encoder.rows - 1 ? 16 * encoder.rows + BORDER_ROWS : 16 * (reached + 1);
    const offset = top * encoder.stride - BORDER;
    averageAcross(this.means + offset, job.reference + offset, (bottom - top) * encoder.stride);
    if (!encoder.isExhaustive) return;
    // Only blocks that end in the new lines can be summed.
    const first = row == 0 ? top : top - 7;
    const start = first * encoder.stride - BORDER;
    sumBlocks(this.sums + 2 * start, job.reference + start, (bottom - 7 - first) * encoder.stride, encoder.stride);
  }

  searchRow(job: Job, row: i32): void {
    const encoder = this.encoder;
    const columns = encoder.columns;
    const lead = (this.frames - 1) * encoder.rows + row - load<u32>(encoder.rowsCoded);
    this.hasTimeToPredict = 2 * <i32>lead > max(0, encoder.rows - encoder.rowsReached);
    this.interpolate(job, row);
    this.vectors.beginRow(this.field, columns, row);
    this.place.beginRow(job.reference, encoder.toChroma, encoder.stride, row, job.rounding);
    const hasMaps = isMapped(job, row * columns, columns);
    let proposal = encoder.firstProposal(row);
    let source = encoder.firstTile(job, row);
    for (let column = 0; column < columns; column++, source += TILE_BYTES, proposal = proposal.next) {
      const index = row * columns + column;
      if (job.isTransparent(index)) {
        this.vectors.setAll(i32x4.splat(0));
      } else {
        const scale = hasMaps ? mappedScale(job, this.scale, index) : this.scale;
        propose(this, job, proposal, source, column, row, scale);
      }
      this.vectors.advance();
      this.place.advance();
    }
  }
}

/** Needs the frame before coded as far as `row + rowsReached`, or to its end. */
export function analyseRow(motion: Motion, job: Job, row: i32): void {
  if (row == 0) motion.beginFrame(job);
  if (job.wantsKey) return;
  motion.searchRow(job, row);
  if (motion.encoder.hasObjects) motion.target.searchRow(job.target, row);
}
