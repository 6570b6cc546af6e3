// Vector constants. V8 rebuilds a literal at every use, in four instructions; loading one takes a single instruction.

const BYTES_1 = memory.data<u16>([0x101, 0x101, 0x101, 0x101, 0x101, 0x101, 0x101, 0x101], 16);
const BYTES_128 = memory.data<u32>([0x80808080, 0x80808080, 0x80808080, 0x80808080], 16);
const WORDS_3 = memory.data<u16>([3, 3, 3, 3, 3, 3, 3, 3], 16);
const WORDS_5 = memory.data<u16>([5, 5, 5, 5, 5, 5, 5, 5], 16);
const WORDS_16 = memory.data<u16>([16, 16, 16, 16, 16, 16, 16, 16], 16);
const WORDS_32 = memory.data<u16>([32, 32, 32, 32, 32, 32, 32, 32], 16);
const WORDS_255 = memory.data<u16>([255, 255, 255, 255, 255, 255, 255, 255], 16);
const LOW_WORDS = memory.data<u32>([0xffff, 0xffff, 0xffff, 0xffff], 16);


@inline
export function bytes1(): v128 {
  return v128.load(BYTES_1);
}


@inline
export function bytes128(): v128 {
  return v128.load(BYTES_128);
}


@inline
export function words3(): v128 {
  return v128.load(WORDS_3);
}


@inline
export function words5(): v128 {
  return v128.load(WORDS_5);
}


@inline
export function words16(): v128 {
  return v128.load(WORDS_16);
}


@inline
export function words32(): v128 {
  return v128.load(WORDS_32);
}


@inline
export function words255(): v128 {
  return v128.load(WORDS_255);
}


@inline
export function lowWords(): v128 {
  return v128.load(LOW_WORDS);
}
