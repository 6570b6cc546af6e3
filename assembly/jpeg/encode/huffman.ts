// Huffman tables in the forms that the coder, the counter and the trellis read.
//
// A code book:
//   AC codes   16 runs × 16 sizes × 2 signs × (code u32, length u32)
//   DC codes   16 sizes × 2 signs × (code u32, length u32)
//   AC counts  laid out as the AC codes, so that one index serves both
//   DC counts  16 × u32
//   costs      64 runs × 16 sizes × i32: the cost of a level, with the ZRL codes before it
//
// A code is shifted up by its size and, for a negative level, has 2^size − 1 added. Adding the level then appends the
// extra bits of T.81, F.1.2.1. A length includes those bits.
export const RUN_BYTES = 256;
export const DC_CODES = 16 * RUN_BYTES;
export const AC_COUNTS = DC_CODES + RUN_BYTES;
export const DC_COUNTS = AC_COUNTS + 16 * RUN_BYTES;
export const COSTS = DC_COUNTS + 64;
export const COST_RUN_BYTES = 64;
export const CODE_BOOK_BYTES = COSTS + 64 * COST_RUN_BYTES;

/** A cost is in sixteenths of a bit, shifted up to leave the trellis room for a place × COST_RUN_BYTES. */
export const COSTS_PER_BIT = 16;
export const COST_SHIFT = 13;

/** Offsets among the AC codes: the end of a block, and a run of sixteen zeros. */
export const EOB = 0;
export const ZRL = 15 * RUN_BYTES;
/** The ZRL code three times over, the most that a block needs. It takes the place of the unused negative ZRL. */
export const THREE_ZRLS = ZRL + 8;

/** The trellis takes a symbol that has no code yet to be this long. */
const UNSEEN_CODE_BITS = 14;

/** Assigns the codes of `table`, a DHT's BITS and HUFFVAL (T.81, Annex C). */
function assignCodes(codes: usize, table: usize): void {
  let symbols = table + 16;
  let code: u32 = 0;
  for (let length: u32 = 1; length <= 16; length++, code <<= 1) {
    for (let count = load<u8>(table + length - 1); count > 0; count--, code++) {
      const symbol = <u32>load<u8>(symbols++);
      const size = symbol & 15;
      const entry = codes + symbol * 16;
      store<u32>(entry, code << size);
      store<u32>(entry, length + size, 4);
      store<u32>(entry, ((code + 1) << size) - 1, 8);
      store<u32>(entry, length + size, 12);
    }
  }
}

function bitsOf(book: usize, run: i32, size: i32): i32 {
  const length = load<i32>(book + run * RUN_BYTES + size * 16, 4);
  return length ? length : UNSEEN_CODE_BITS + size;
}

export function setCodes(book: usize, dcTable: usize, acTable: usize): void {
  memory.fill(book, 0, AC_COUNTS);
  assignCodes(book + DC_CODES, dcTable);
  assignCodes(book, acTable);
  const zrl = <u64>load<u32>(book, ZRL);
  const zrlLength = <u64>load<u32>(book, ZRL + 4);
  store<u64>(book, (((zrl << zrlLength) | zrl) << zrlLength) | zrl, THREE_ZRLS);
  for (let run = 0; run < 64; run++) {
    const skipped = (run >> 4) * bitsOf(book, 15, 0);
    for (let size = 0; size < 16; size++) {
      const cost = (skipped + bitsOf(book, run & 15, size)) * COSTS_PER_BIT;
      store<i32>(book + run * COST_RUN_BYTES + size * 4, cost << COST_SHIFT, COSTS);
    }
  }
}

/** Moves the counts to `histogram` as 256 DC and 256 AC words indexed by symbol, and starts again from zero. */
export function takeCounts(book: usize, histogram: usize): void {
  memory.fill(histogram, 0, 1024);
  memory.copy(histogram, book + DC_COUNTS, 64);
  for (let symbol: usize = 0; symbol < 256; symbol++) {
    const entry = book + AC_COUNTS + symbol * 16;
    store<u32>(histogram + symbol * 4, load<u32>(entry) + load<u32>(entry, 8), 1024);
  }
  memory.fill(book + AC_COUNTS, 0, COSTS - AC_COUNTS);
}
