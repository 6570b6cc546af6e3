// The contexts of CABAC, which coding and decoding share. A context's state is 2·pStateIdx + valMPS.
import { CONTEXT_INITIALISATION, FIRST_8X8_CONTEXT, FIRST_FIELD_CONTEXT, STATE_AFTER_LPS } from './cabac-tables';

/** 9.3.1.1. `table` is 0 for an I slice, else cabac_init_idc + 1. */
@inline
export function initialState(context: i32, table: i32, qp: i32): i32 {
  const gap = context < FIRST_FIELD_CONTEXT ? 0 : FIRST_8X8_CONTEXT - FIRST_FIELD_CONTEXT;
  const entry = CONTEXT_INITIALISATION + 8 * (context - gap) + 2 * table;
  const preState = min(max(((<i32>load<i8>(entry) * qp) >> 4) + load<i8>(entry, 1), 1), 126);
  return select(2 * (63 - preState), 2 * (preState - 64) + 1, preState < 64);
}

export function stateAfterMps(state: i32): i32 {
  return 2 * min((state >> 1) + 1, 62) + (state & 1);
}

export function stateAfterLps(state: i32): i32 {
  return 2 * <i32>load<u8>(STATE_AFTER_LPS + (state >> 1)) + ((state & 1) ^ (<i32>(state < 2)));
}

/** ctxBlockCat (Table 9-42). */
export const enum Category {
  LumaDc,
  LumaAc,
  Luma4x4,
  ChromaDc,
  ChromaAc,
  Luma8x8,
}

/** Tables 9-34 and 9-40: each category's first context for significance, for being last, and for levels; its size. */
// prettier-ignore
export const CATEGORIES = memory.data<u16>([
  105, 166, 227, 16,
  120, 181, 237, 15,
  134, 195, 247, 16,
  149, 210, 257, 4,
  152, 213, 266, 15,
  402, 417, 426, 64,
]);
/** ctxIdxInc of the significance map in blocks smaller than 8×8. */
export const IN_ORDER = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]);


@inline
export function sizeOf(category: Category): i32 {
  return load<u16>(CATEGORIES + 8 * category, 6);
}
