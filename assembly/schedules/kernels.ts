// Toy stages for testing the worker runtime. A row is one word, and any stage run out of order changes the result.
import { arenaStart } from '../common/arena';

/** In a data segment, which every thread's instance must find intact. */
const MULTIPLIER: usize = memory.data<u32>([0x9e3779b1]);

export function firstAddress(): usize {
  return arenaStart();
}

/** Takes time in proportion to `rounds`. */
function mix(first: u32, second: u32, rounds: i32): u32 {
  let value = first;
  for (let round = 0; round < rounds; round++) value = rotl<u32>(value * load<u32>(MULTIPLIER), 13) + second;
  return value;
}

/** `output[row]` from `input[row]` and `other[row + reach]`, or the last row of `other` if that is nearer. */
export function mixRow(output: usize, input: usize, other: usize, reach: i32, rows: i32, rounds: i32, row: i32): void {
  const mixed = mix(load<u32>(input + 4 * row), load<u32>(other + 4 * min(row + reach, rows - 1)), rounds);
  store<u32>(output + 4 * row, mixed);
}

export function checksum(words: usize, rows: i32): i32 {
  let sum: u32 = 0;
  for (let row = 0; row < rows; row++) sum = mix(sum, load<u32>(words + 4 * row), 1);
  return sum;
}

export function trapOnRow(badRow: i32, row: i32): void {
  if (row == badRow) unreachable();
}

export function neverReturn(address: usize): void {
  while (true) store<u32>(address, load<u32>(address) + 1);
}
