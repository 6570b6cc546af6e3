// Look-up tables that are quicker to compute than to download. They open the arena, so their addresses are constants.
import { arenaStart } from '../../common/arena';
import { ZIGZAG } from '../../common/zigzag';

/** No AC level reaches this, even at 12 bits with a step of 1. */
const LEVEL_LIMIT = 16384;
const ZIGZAG_MASKS_BYTES = 8 * 256 * 8;

/** For each row of a block and each set of its eight columns, those coefficients as bits in zigzag order. */
@inline
function zigzagMasks(): usize {
  return arenaStart();
}


@inline
function categories(): usize {
  return zigzagMasks() + ZIGZAG_MASKS_BYTES + LEVEL_LIMIT;
}

export function lookupsEnd(): usize {
  return categories() + LEVEL_LIMIT;
}

/** `columns` holds one bit for each coefficient of `row` and of the row below it. */
@inline
export function toZigzagMask(row: usize, columns: usize): u64 {
  const table = zigzagMasks() + row * 2048;
  return load<u64>(table + ((columns & 255) << 3)) | load<u64>(table + 2048 + ((columns >> 8) << 3));
}

/** SSSS of T.81 (tables F.1 and F.2): the bits of a magnitude. */
@inline
export function sizeOf(magnitude: i32): i32 {
  return 32 - clz(magnitude);
}

/** Where a size and sign lie among the codes of one run: 16 bytes a size, the negative's 8 last. */
@inline
export function categoryOf(level: i32): usize {
  return load<u8>(categories() + level);
}

export function buildLookups(): void {
  memory.fill(zigzagMasks(), 0, ZIGZAG_MASKS_BYTES);
  for (let place = 0; place < 64; place++) {
    const index = <i32>load<u8>(ZIGZAG + place);
    for (let columns = 0; columns < 256; columns++) {
      const entry = zigzagMasks() + (index >> 3) * 2048 + columns * 8;
      store<u64>(entry, load<u64>(entry) | ((<u64>((columns >> (index & 7)) & 1)) << place));
    }
  }
  store<u8>(categories(), 0);
  for (let size = 1; size <= 14; size++) {
    const least = 1 << (size - 1);
    memory.fill(categories() + least, <u8>(size * 16), least);
    memory.fill(categories() - 2 * least + 1, <u8>(size * 16 + 8), least);
  }
}
