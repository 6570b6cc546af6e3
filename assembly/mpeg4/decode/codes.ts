// Look-ups for every variable-length code but the coefficients'. No code is longer than 12 bits, and any that is longer
// than 8 starts with five zeros, so a look-up has 256 entries by the next 8 bits and 128 more by the next 12.
// An entry is value << 8 | length, or 0 where no code fits.
import {
  CBPY_CODES,
  CHROMA_DC_SIZE_CODES,
  codeBits,
  codeLength,
  INTER_MCBPC_CODES,
  INTRA_MCBPC_CODES,
  LUMA_DC_SIZE_CODES,
  MacroblockType,
  STUFFING_CODE,
  VECTOR_CODES,
} from '../vlc-tables';
import { bits } from './state';

const LONGEST: u32 = 12;
const LOOKUP_BYTES = 2 * (256 + 128);

/** Both give 4 × mb_type + cbpc, or `STUFFING`. */
export const INTRA_MCBPC: usize = memory.data(LOOKUP_BYTES, 16);
export const INTER_MCBPC: usize = memory.data(LOOKUP_BYTES, 16);
export const CBPY: usize = memory.data(LOOKUP_BYTES, 16);
export const VECTOR_MAGNITUDE: usize = memory.data(LOOKUP_BYTES, 16);
export const LUMA_DC_SIZE: usize = memory.data(LOOKUP_BYTES, 16);
export const CHROMA_DC_SIZE: usize = memory.data(LOOKUP_BYTES, 16);

export const STUFFING: u32 = 20;


@inline
function entryAddress(lookup: usize, next: u32): usize {
  return lookup + 2 * select<u32>(256 + next, next >> 4, next < 128);
}

function addCode(lookup: usize, code: u32, value: u32): void {
  const length = codeLength(code);
  const first = codeBits(code) << (LONGEST - length);
  const end = first + (1 << (LONGEST - length));
  for (let next = first; next < end; next++) store<u16>(entryAddress(lookup, next), (value << 8) | length);
}

function addCodes(lookup: usize, codes: usize, count: u32, firstValue: u32 = 0): void {
  for (let index: u32 = 0; index < count; index++) addCode(lookup, load<u16>(codes + 2 * index), firstValue + index);
}

export function buildCodeLookups(): void {
  addCodes(INTRA_MCBPC, INTRA_MCBPC_CODES, 8, 4 * MacroblockType.Intra);
  addCodes(INTER_MCBPC, INTER_MCBPC_CODES, 20);
  addCode(INTRA_MCBPC, STUFFING_CODE, STUFFING);
  addCode(INTER_MCBPC, STUFFING_CODE, STUFFING);
  addCodes(CBPY, CBPY_CODES, 16);
  addCodes(VECTOR_MAGNITUDE, VECTOR_CODES, 33);
  addCodes(LUMA_DC_SIZE, LUMA_DC_SIZE_CODES, 13);
  addCodes(CHROMA_DC_SIZE, CHROMA_DC_SIZE_CODES, 13);
}

/** The entry for the code at the top of `window`. */
@inline
export function lookUp(lookup: usize, window: u64): u32 {
  return load<u16>(entryAddress(lookup, u32(window >> (64 - LONGEST))));
}

/** Where no code fits, the reader fails and the value is 0. */
@inline
export function readCode(lookup: usize): u32 {
  const entry = lookUp(lookup, bits.window);
  if (entry) bits.skip(entry & 0xff);
  else bits.fail();
  return entry >> 8;
}
