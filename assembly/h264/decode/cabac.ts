// The arithmetic decoding engine (9.3.1.2 and 9.3.3.2).
//
// codIRange and codIOffset stand in bits 62 to 54 of a 64-bit word. Below the offset are bits read ahead, and below
// those a single set bit that marks their end; when it has risen out of the low half, 32 more are fetched.
import { BitReader } from '../../common/bit-reader';
import {
  CONTEXT_INITIALISATION,
  CONTEXTS,
  FIRST_8X8_CONTEXT,
  FIRST_FIELD_CONTEXT,
  RANGE_LPS,
  STATE_AFTER_LPS,
} from '../cabac-tables';

const SCALE: u64 = 54;

// A context's state is 2·pStateIdx + valMPS.
/** By state, then by the range's two bits below its top one. */
const LPS_RANGES = memory.data(4 * 128, 64);
/** From 128 up, the state after the more probable symbol; from 127 down, after the other. */
const NEXT_STATES = memory.data(256, 64);

export function buildCabacTables(): void {
  for (let state = 0; state < 128; state++) {
    const index = state >> 1;
    const mps = state & 1;
    store<u32>(LPS_RANGES + 4 * state, load<u32>(RANGE_LPS + 4 * index));
    store<u8>(NEXT_STATES + 128 + state, 2 * min(index + 1, 62) + mps);
    store<u8>(NEXT_STATES + 127 - state, 2 * <i32>load<u8>(STATE_AFTER_LPS + index) + (index ? mps : 1 - mps));
  }
}

/** The contexts' states follow the fields. */
@unmanaged
export class Cabac {
  private range: u64;
  private offset: u64;
  reader: BitReader;


  @inline
  context(index: i32): usize {
    return changetype<usize>(this) + 64 + index;
  }

  /** 9.3.1.1. `table` is 0 for an I slice, else cabac_init_idc + 1. */
  initialiseContexts(table: i32, qp: i32): void {
    let entry = CONTEXT_INITIALISATION + 2 * table;
    for (let index = 0; index < CONTEXTS; index++, entry += 8) {
      if (index == FIRST_FIELD_CONTEXT) index = FIRST_8X8_CONTEXT;
      const preState = min(max(((<i32>load<i8>(entry) * qp) >> 4) + load<i8>(entry, 1), 1), 126);
      store<u8>(this.context(index), preState < 64 ? 2 * (63 - preState) : 2 * (preState - 64) + 1);
    }
  }

  /** Starts at the reader's position, which is at a byte. */
  start(reader: BitReader): void {
    this.reader = reader;
    this.range = (<u64>510) << SCALE;
    this.offset = ((<u64>reader.read(32)) << 31) | (1 << 30);
    // An offset of 510 or 511 is forbidden, and would break the engine's one invariant.
    if (this.offset >= this.range) {
      this.offset = 1;
      reader.fail();
    }
  }

  /** How far the reader is past the bits that the standard's decoder has read. */
  @inline
  get bitsAhead(): u32 {
    return <u32>(SCALE - 1 - ctz(this.offset));
  }


  @inline
  private refilled(offset: u64): u64 {
    if (<u32>offset != 0) return offset;
    const marker = ctz(offset);
    const bits = ((<u64>this.reader.read(32)) << 1) | 1;
    return (offset ^ ((<u64>1) << marker)) | (bits << (marker - 32));
  }

  /** DecodeDecision, with no branch on the symbol. */
  @inline
  decideAt(context: usize): i32 {
    let state = <i32>load<u8>(context);
    let range = this.range;
    let offset = this.offset;
    const lpsRange = (<u64>load<u8>(4 * state + <usize>(range >> (SCALE + 6)), LPS_RANGES - 4)) << SCALE;
    range -= lpsRange;
    const isLps = <u64>((<i64>(range - 1 - offset)) >> 63);
    offset -= range & isLps;
    range ^= (range ^ lpsRange) & isLps;
    state ^= <i32>isLps;
    store<u8>(context, load<u8>(state + 128, NEXT_STATES));
    const shift = clz(range) - 1;
    this.range = range << shift;
    this.offset = this.refilled(offset << shift);
    return state & 1;
  }

  decide(index: i32): i32 {
    return this.decideAt(this.context(index));
  }

  /** DecodeBypass: −1 for a one, and 0 for a zero. */
  @inline
  bypassMask(): i32 {
    const half = this.range >> 1;
    const isOne = <u64>((<i64>(half - 1 - this.offset)) >> 63);
    this.offset = this.refilled((this.offset - (half & isOne)) << 1);
    return <i32>isOne;
  }


  @inline
  withSign(magnitude: i32): i32 {
    const sign = this.bypassMask();
    return (magnitude ^ sign) - sign;
  }

  /** The Exp-Golomb suffix of order `order` (9.3.2.3). No legal value needs more than 16 bits. */
  bypassExpGolomb(order: i32): i32 {
    let value = 0;
    for (; this.bypassMask(); order++) {
      value += 1 << order;
      if (order < 16) continue;
      this.reader.fail();
      return 0;
    }
    while (order--) value += this.bypassMask() & (1 << order);
    return value;
  }

  /** DecodeTerminate. After a one, the last bit that the standard's decoder has read is the stop bit. */
  @inline
  terminates(): bool {
    const range = this.range - ((<u64>2) << SCALE);
    if (this.offset >= range) return true;
    const shift = clz(range) - 1;
    this.range = range << shift;
    this.offset = this.refilled(this.offset << shift);
    return false;
  }
}
