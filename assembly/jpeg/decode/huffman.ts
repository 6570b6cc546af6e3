// Huffman decoding (T.81, F.2.2). One look-up gives a `Code`, which covers the magnitude bits after the code as well.
// The look-up includes the first magnitude bit, the sign, so RECEIVE and EXTEND come down to one shift and one add
// however long the magnitude is.

const LOOKUP_BITS: u32 = 11;
const MAX_CODE_BITS: u32 = 16;

// Values of a code's advance beyond any run. Added to an index of up to 63 they stay below 256 and can be told apart.
export const END_OF_BLOCK: u32 = 96;
/** EOBn of a progressive scan, with n above 0. */
export const END_OF_BLOCKS: u32 = 160;
export const NO_SUCH_CODE: u32 = 192;

/**
 * bits  0–7   length: of the code and its magnitude together. In the look-up, a `Code` of 0 means a long code.
 * bits  8–15  advance: the run of zeros plus one, or one of the values above
 * bits 16–31  bias: added to those bits, modulo 2^16, it gives the coefficient or the number of blocks that end
 */
type Code = u32;


@inline
export function lengthOf(code: Code): u32 {
  return code & 0xff;
}


@inline
export function advanceOf(code: Code): u32 {
  return (code >> 8) & 0xff;
}

/** The value of the code that `window` starts with. Only its low 16 bits count. */
@inline
export function valueOf(code: Code, window: u64): i32 {
  // Shift counts are taken modulo 64, so the other fields need no masking.
  return <i32>(window >> (0 - code)) + (code >> 16);
}

// A table:
const CODE_BYTES: u32 = 4;
/** A `Code` for every LOOKUP_BITS bits comes first. Then two for each symbol, by sign, for codes too long for that. */
const BY_SYMBOL: usize = CODE_BYTES << LOOKUP_BITS;
/** By length: the first 16-bit pattern that no code this short starts. */
const LIMITS: usize = BY_SYMBOL + 2 * 256 * CODE_BYTES;
/** By length: a code plus this is its symbol's index. */
const INDEX_OFFSETS: usize = LIMITS + 4 * 20;
export const TABLE_BYTES: usize = INDEX_OFFSETS + 4 * 20;


@inline
function pack(length: u32, advance: u32, bias: i32): Code {
  return length | (advance << 8) | (bias << 16);
}

function describe(symbol: u32, isAc: bool, code: u32, codeBits: u32, isPositive: bool): Code {
  const run = symbol >> 4;
  const size = symbol & 15;
  if (!isAc && run) return pack(1, NO_SUCH_CODE, 0);
  if (isAc && !size && run < 15) {
    return pack(codeBits + run, run ? END_OF_BLOCKS : END_OF_BLOCK, (1 << run) - (code << run));
  }
  return pack(codeBits + size, run + 1, (isPositive ? 0 : 1 - (1 << size)) - (code << size));
}

function fillCodes(target: usize, count: u32, packed: Code): void {
  const end = target + count * CODE_BYTES;
  for (; target + 16 <= end; target += 16) v128.store(target, i32x4.splat(packed));
  for (; target < end; target += CODE_BYTES) store<u32>(target, packed);
}

/** `definition` is BITS, then HUFFVAL (Annex C). The caller has checked that the codes fit and number at most 256. */
export function buildTable(table: usize, definition: usize, isAc: bool): void {
  let code: u32 = 0;
  let index: u32 = 0;
  let lookup = table;
  for (let bits: u32 = 1; bits <= MAX_CODE_BITS; bits++) {
    store<i32>(table + 4 * bits, index - code, INDEX_OFFSETS);
    for (let left = load<u8>(definition + bits - 1); left; left--, code++, index++) {
      const symbol = load<u8>(definition + index, MAX_CODE_BITS);
      for (let sign: u32 = 0; sign < 2; sign++) {
        const packed = describe(symbol, isAc, code, bits, sign == 1);
        store<u32>(table + (2 * index + sign) * CODE_BYTES, packed, BY_SYMBOL);
        if (bits >= LOOKUP_BITS) continue;
        const count: u32 = 1 << (LOOKUP_BITS - 1 - bits);
        fillCodes(lookup, count, packed);
        lookup += count * CODE_BYTES;
      }
    }
    store<u32>(table + 4 * bits, code << (MAX_CODE_BITS - bits), LIMITS);
    code <<= 1;
  }
  memory.fill(lookup, 0, table + BY_SYMBOL - lookup);
}

/** Inlined, because a call would make the engine spill its caller's registers on the fast path too. */
@inline
function findLongCode(table: usize, window: u64): Code {
  const pattern = <u32>(window >> (64 - MAX_CODE_BITS));
  let bits = LOOKUP_BITS;
  while (bits <= MAX_CODE_BITS && pattern >= load<u32>(table + 4 * bits, LIMITS)) bits++;
  if (bits > MAX_CODE_BITS) return pack(1, NO_SUCH_CODE, 0);
  const codeAndSign = <u32>(window >> (63 - bits));
  const index = codeAndSign + 2 * load<i32>(table + 4 * bits, INDEX_OFFSETS);
  return load<Code>(table + index * CODE_BYTES, BY_SYMBOL);
}

/** The code that `window` starts with; 17 of its bits are looked at. */
@inline
export function findCode(table: usize, window: u64): Code {
  const code = load<Code>(table + <usize>(window >> (64 - LOOKUP_BITS)) * CODE_BYTES);
  return code ? code : findLongCode(table, window);
}
