// The arithmetic decoding engine (9.3.1.2 and 9.3.3.2).
//
// codIRange and codIOffset stand in the top nine bits of a 64-bit word. Below the offset are bits read ahead, and below
// those a single set bit that marks their end; when it has risen out of the low half, 32 more are fetched.
import { BitReader } from '../../common/bit-reader';
import { initialState, stateAfterLps, stateAfterMps } from '../cabac-contexts';
import { CONTEXTS, FIRST_8X8_CONTEXT, FIRST_FIELD_CONTEXT, RANGE_LPS } from '../cabac-tables';

const SCALE: u64 = 55;

// A state is 2·pStateIdx + valMPS. A context holds it in its low byte, and from bit 62 down the state's four values of
// rangeTabLPS, so that no look-up stands between one bin's range and the next's.
export const CONTEXT_BYTES = 8;
/** For each state, the context itself. */
const CONTEXT_OF_STATE = memory.data(CONTEXT_BYTES * 128, 64);
/** For each state, the context after a zero and after a one. */
const NEXT_CONTEXTS = memory.data(2 * CONTEXT_BYTES * 128, 64);


@inline
function contextOf(state: i32): u64 {
  return load<u64>(CONTEXT_BYTES * state, CONTEXT_OF_STATE);
}

export function buildCabacTables(): void {
  for (let state = 0; state < 128; state++) {
    const ranges = <u64>bswap(load<u32>(RANGE_LPS + 4 * (state >> 1)));
    store<u64>(CONTEXT_OF_STATE + CONTEXT_BYTES * state, (ranges << (SCALE - 24)) | state);
  }
  for (let state = 0; state < 128; state++) {
    const mps = state & 1;
    store<u64>(NEXT_CONTEXTS + CONTEXT_BYTES * (2 * state + mps), contextOf(stateAfterMps(state)));
    store<u64>(NEXT_CONTEXTS + CONTEXT_BYTES * (2 * state + 1 - mps), contextOf(stateAfterLps(state)));
  }
}

/** The contexts follow the fields. */
@unmanaged
export class Cabac {
  private range: u64;
  private offset: u64;
  reader: BitReader;


  @inline
  context(index: i32): usize {
    return changetype<usize>(this) + 64 + CONTEXT_BYTES * index;
  }

  /** 9.3.1.1. `table` is 0 for an I slice, else cabac_init_idc + 1. */
  initialiseContexts(table: i32, qp: i32): void {
    for (let index = 0; index < CONTEXTS; index++) {
      if (index == FIRST_FIELD_CONTEXT) index = FIRST_8X8_CONTEXT;
      store<u64>(this.context(index), contextOf(initialState(index, table, qp)));
    }
  }

  /** Starts at the reader's position, which is at a byte. */
  start(reader: BitReader): void {
    this.reader = reader;
    this.range = (<u64>510) << SCALE;
    this.offset = ((<u64>reader.read(32)) << 32) | ((<u64>1) << 31);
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
    // Takes the marker away, and puts the new bits and a new marker there.
    return offset + ((2 * <u64>this.reader.read(32) - 0xffffffff) << (ctz(offset) - 32));
  }

  /** DecodeDecision, with no branch on the symbol. */
  @inline
  decideAt(context: usize): i32 {
    const entry = load<u64>(context);
    const offset = this.offset;
    const lpsRange = (entry << ((this.range >> (SCALE + 3)) & 0x18)) & ((<u64>0xff) << SCALE);
    const mpsRange = this.range - lpsRange;
    // V8 fuses a comparison with its conditional move only if nothing else uses it, so these three all differ.
    const range = select(mpsRange, lpsRange, offset < mpsRange);
    const rest = min(offset - mpsRange, offset);
    const bin = ((<i32>entry) & 1) ^ (<i32>(offset >= mpsRange));
    store<u64>(context, load<u64>(CONTEXT_BYTES * (2 * ((<i32>entry) & 0x7f) + bin), NEXT_CONTEXTS));
    const shift = clz(range);
    this.range = range << shift;
    this.offset = this.refilled(rest << shift);
    return bin;
  }

  decide(index: i32): i32 {
    return this.decideAt(this.context(index));
  }

  /** DecodeBypass: −1 for a one, and 0 for a zero. */
  @inline
  bypassMask(): i32 {
    const half = this.range >> 1;
    const isOne = <u64>0 - <u64>(this.offset >= half);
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
    const shift = clz(range);
    this.range = range << shift;
    this.offset = this.refilled(this.offset << shift);
    return false;
  }
}
