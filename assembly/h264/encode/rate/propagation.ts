// Bits spent on a block serve every later frame that inherits it. Walking the look-ahead from its last frame back,
// each block passes the share of its information that was inherited to where it came from. The more a block has been
// passed, the finer it is coded.
import { vectorX, vectorY } from '../../../common/motion-vector';
import { Encoder } from '../context';
import { Source } from '../frames';
import { PreviewBlock } from './preview';

/** Steps of QP for each doubling of what depends on a block. */
const STRENGTH: f32 = 1.7;
/** Beyond the look-ahead, blocks are taken to go on as they are for at most this many frames. */
const HORIZON: f32 = 40;
/** An offset this near to its left neighbour's is not worth an mb_qp_delta. */
const HYSTERESIS: f32 = 1.2;

/** A float's bits are a piecewise linear logarithm, which is near enough. */
@inline
function roughLog2(value: f32): f32 {
  return <f32>(reinterpret<i32>(value) - reinterpret<i32>(<f32>1)) / <f32>(1 << 23);
}


@inline
function addAt(address: usize, amount: f32): void {
  store<f32>(address, load<f32>(address) + amount);
}


@unmanaged
export class Propagation {
  /** What later frames take from each block of the frame at hand, and of the one before; with a border. */
  private passed: usize;
  private earlier: usize;
  private stride: i32;
  private bytes: usize;

  layOut(encoder: Encoder): void {
    this.stride = encoder.columns + 2;
    this.bytes = 4 * this.stride * (encoder.rows + 2);
    this.passed = encoder.take(this.bytes);
    this.earlier = encoder.take(this.bytes);
  }


  @inline
  private placeOf(column: i32, row: i32): usize {
    return 4 * ((row + 1) * this.stride + column + 1);
  }

  /** Starts at the last frame in view, which has `seen` frames before it and is followed by `unseen` more. */
  begin(encoder: Encoder, source: Source, seen: i32, unseen: i32): void {
    const most = max<f32>(0, min(<f32>unseen, HORIZON - <f32>seen));
    let block = changetype<PreviewBlock>(source.blocks);
    for (let row = 0; row < encoder.rows; row++) {
      for (let column = 0; column < encoder.columns; column++, block = block.at(1)) {
        const frames = <f32>(block.intraCost - block.interCost) / <f32>block.interCost;
        store<f32>(this.passed + this.placeOf(column, row), <f32>block.intraCost * (frames < most ? frames : most));
      }
    }
  }

  /** Sets the offsets of the frame at hand. `weight` is 1 where later frames predict from it, and less for B frames. */
  setOffsets(encoder: Encoder, source: Source, weight: f32): void {
    let block = changetype<PreviewBlock>(source.blocks);
    let to = source.adaptiveOffsets;
    let offset: f32 = 0;
    for (let row = 0; row < encoder.rows; row++) {
      for (let column = 0; column < encoder.columns; column++, block = block.at(1)) {
        const dependence: f32 = 1 + load<f32>(this.passed + this.placeOf(column, row)) / <f32>block.intraCost;
        const wanted = -STRENGTH * weight * roughLog2(dependence);
        if (abs(wanted - offset) > HYSTERESIS) offset = nearest(wanted);
        store<i8>(to++, <i32>offset);
      }
    }
    source.hasAdaptiveOffsets = true;
  }

  /** Moves from the frame `source` to the one before it. */
  stepBack(encoder: Encoder, source: Source): void {
    const earlier = this.earlier;
    let block = changetype<PreviewBlock>(source.blocks);
    memory.fill(earlier, 0, this.bytes);
    for (let row = 0; row < encoder.rows; row++) {
      for (let column = 0; column < encoder.columns; column++, block = block.at(1)) {
        const intraCost = <f32>block.intraCost;
        const amount =
          (intraCost + load<f32>(this.passed + this.placeOf(column, row))) * (1 - <f32>block.interCost / intraCost);
        // A block is 32 quarter samples wide, and lies at most one block outside.
        const x = vectorX(block.vector);
        const y = vectorY(block.vector);
        const place = earlier + this.placeOf(column + (x >> 5), row + (y >> 5));
        const right = <f32>(x & 31) / 32;
        const lower = (amount * <f32>(y & 31)) / 32;
        addAt(place, (amount - lower) * (1 - right));
        addAt(place + 4, (amount - lower) * right);
        addAt(place + 4 * this.stride, lower * (1 - right));
        addAt(place + 4 * this.stride + 4, lower * right);
      }
    }
    this.earlier = this.passed;
    this.passed = earlier;
  }
}
