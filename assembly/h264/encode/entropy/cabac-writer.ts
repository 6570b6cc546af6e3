// The arithmetic encoding engine (9.3.4).
//
// `low` keeps the standard's nine bits, the `count` bits that have been shifted out of them, and a carry on top.
// Bytes leave from the top. Those that are all ones wait as `outstanding`, because a carry would run through them.
import { Category, initialState, sizeOf, stateAfterLps, stateAfterMps } from '../../cabac-contexts';
import { CONTEXTS, FIRST_8X8_CONTEXT, FIRST_FIELD_CONTEXT, RANGE_LPS } from '../../cabac-tables';
import { firstIndexOf, lastContexts, lastSteps, significanceContexts, significanceSteps } from './cabac-residual';
import { writePcmSamples } from './macroblock-syntax';

/** By state, then by the range's two bits below its top one. */
const LPS_RANGES = memory.data(4 * 128, 64);
/** From 128 up, the state after the more probable symbol; from 127 down, after the other. */
const NEXT_STATES = memory.data(256, 64);

export function buildCabacTables(): void {
  for (let state = 0; state < 128; state++) {
    store<u32>(LPS_RANGES + 4 * state, load<u32>(RANGE_LPS + 4 * (state >> 1)));
    store<u8>(NEXT_STATES + 128 + state, stateAfterMps(state));
    store<u8>(NEXT_STATES + 127 - state, stateAfterLps(state));
  }
}

/** The contexts' states follow the fields. */
@unmanaged
export class CabacWriter {
  private low: u64;
  private range: u32;
  private count: u32;
  private outstanding: u32;
  /** After the last byte written. A carry may still raise that byte. */
  position: usize;


  @inline
  get states(): usize {
    return changetype<usize>(this) + 32;
  }

  /** For an I slice, or for another with a cabac_init_idc of zero. */
  initialiseStates(isIntra: bool, qp: i32): void {
    for (let context = 0; context < CONTEXTS; context++) {
      if (context == FIRST_FIELD_CONTEXT) context = FIRST_8X8_CONTEXT;
      store<u8>(this.states + context, initialState(context, isIntra ? 0 : 1, qp));
    }
  }

  start(position: usize): void {
    this.low = this.count = this.outstanding = 0;
    this.range = 510;
    this.position = position;
  }

  /** The most bytes that finishing now would add. */
  @inline
  get waitingBytes(): u32 {
    return this.outstanding + (this.count >> 3) + 3;
  }

  private drain(): void {
    let count = this.count;
    let position = this.position;
    for (; count >= 8; count -= 8) {
      const top = <u32>(this.low >> (count + 1));
      this.low &= ((<u64>2) << count) - 1;
      if (top == 0xff) {
        this.outstanding++;
        continue;
      }
      const carry = top >> 8;
      store<u8>(position - 1, load<u8>(position - 1) + carry);
      for (; this.outstanding; this.outstanding--) store<u8>(position++, carry - 1);
      store<u8>(position++, top);
    }
    this.count = count;
    this.position = position;
  }


  @inline
  private shiftOut(low: u64, bits: u32): void {
    const count = this.count + bits;
    this.low = low;
    this.count = count;
    if (count >= 32) this.drain();
  }

  /** EncodeDecision, with no branch on the symbol. */
  @inline
  putInline(context: i32, bin: i32): void {
    const state = <i32>load<u8>(this.states + context);
    const lpsRange = <u32>load<u8>(4 * state + (this.range >> 6), LPS_RANGES - 4);
    const mpsRange = this.range - lpsRange;
    const isLps = -((state ^ bin) & 1);
    const range = mpsRange ^ ((mpsRange ^ lpsRange) & isLps);
    const shift = clz(range) - 23;
    store<u8>(this.states + context, load<u8>((state ^ isLps) + 128, NEXT_STATES));
    this.range = range << shift;
    this.shiftOut((this.low + <u64>(mpsRange & (<u32>isLps))) << shift, shift);
  }

  put(context: i32, bin: i32): void {
    this.putInline(context, bin);
  }

  /** EncodeBypass for up to 20 bins at once. */
  @inline
  bypass(value: u32, length: u32): void {
    this.shiftOut((this.low << length) + <u64>this.range * <u64>value, length);
  }

  /** EncodeTerminate for a zero. */
  @inline
  goOn(): void {
    const range = this.range - 2;
    const shift = clz(range) - 23;
    this.range = range << shift;
    this.shiftOut(this.low << shift, shift);
  }

  /** EncodeTerminate for a one, then the stop bit and zeros to the end of the byte. Returns the end. */
  finish(): usize {
    const padding = -(this.count + 9) & 7;
    this.low = ((this.low + this.range - 2) | 1) << (9 + padding);
    this.count += 9 + padding;
    this.drain();
    for (; this.outstanding; this.outstanding--) store<u8>(this.position++, 0xff);
    return this.position;
  }

  /** The terminating bin of I_PCM, and its samples. */
  pcm(tile: usize): void {
    this.start(writePcmSamples(this.finish(), tile));
  }

  /** significant_coeff_flag and last_significant_coeff_flag. `mask` is in zigzag order, from DC on. */
  @inline
  significance(category: Category, mask: u64): void {
    const significant = significanceContexts(category);
    const last = lastContexts(category);
    const significantSteps = significanceSteps(category);
    const steps = lastSteps(category);
    mask >>= firstIndexOf(category);
    let index = 0;
    for (; mask > 1; mask >>= 1, index++) {
      this.putInline(significant + load<u8>(significantSteps + index), (<i32>mask) & 1);
      if (mask & 1) this.putInline(last + load<u8>(steps + index), 0);
    }
    if (index == sizeOf(category) - 1) return;
    this.put(significant + load<u8>(significantSteps + index), 1);
    this.put(last + load<u8>(steps + index), 1);
  }
}

export const CABAC_WRITER_BYTES = 32 + CONTEXTS;
