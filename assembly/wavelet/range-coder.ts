// The binary arithmetic coder under all three tree coders. The range lies between 2²⁴ and 2⁵⁶ and is renewed 32 bits
// at a time, so the one branch besides the decision itself is rarely taken.
//
// Each coder is written once, for both directions: `code…<Side>(model, bit)` writes `bit` and returns it when
// encoding, and ignores it and returns what it reads when decoding. The other side's code is compiled away.

export type Encoding = u8;
export type Decoding = u16;


@inline
export function isEncoding<Side>(): bool {
  return sizeof<Side>() == sizeof<Encoding>();
}

const WINDOW_BYTES: usize = 7;
const FULL_RANGE: u64 = (1 << 56) - 1;
const LEAST_RANGE: u64 = 1 << 24;

let range: u64 = 0;
/** Encoding: the bottom of the range. Decoding: how far above the bottom the stream's value lies. */
let offset: u64 = 0;
let streamStart: usize = 0;
let position: usize = 0;
let streamEnd: usize = 0;
/** Set once the bytes have run out. The decision that sets it, and all after it, mean nothing. */
export let exhausted = false;

export function startStream<Side>(stream: usize, length: usize): void {
  range = FULL_RANGE;
  streamStart = stream;
  streamEnd = stream + length;
  exhausted = length < WINDOW_BYTES;
  position = isEncoding<Side>() ? stream : stream + WINDOW_BYTES;
  offset = isEncoding<Side>() || exhausted ? 0 : bswap(load<u64>(stream)) >> 8;
}

function carry(): void {
  for (let at = position - 1; ; at--) {
    const byte = load<u8>(at);
    store<u8>(at, byte + 1);
    if (byte != 0xff) return;
  }
}

function writeWord(): void {
  if (position >= streamEnd) {
    exhausted = true;
    return;
  }
  if (offset > FULL_RANGE) carry();
  store<u32>(position, bswap(<u32>(offset >> 24)));
  position += 4;
  offset = (offset & (LEAST_RANGE - 1)) << 32;
  range <<= 32;
}

/** Ends an encoded stream and returns its length. */
export function finishStream(): usize {
  if (offset > FULL_RANGE) carry();
  store<u64>(position, bswap(offset << 8));
  return min(position + WINDOW_BYTES, streamEnd) - streamStart;
}


@inline
function renew<Side>(): void {
  if (range >= LEAST_RANGE) return;
  if (isEncoding<Side>()) {
    writeWord();
  } else if (position + 4 > streamEnd) {
    exhausted = true;
  } else {
    offset = (offset << 32) | bswap(load<u32>(position));
    position += 4;
    range <<= 32;
  }
}

/** A steady model is the chance of a 1 in 16 bits. It starts from a good guess and moves slowly. */
export const STEADY_BYTES: usize = 2;
const STEADY_SHIFT = 6;

/** For decisions that the caller branches on. */
@inline
export function codeSteady<Side>(model: usize, bit: bool): bool {
  renew<Side>();
  const chance: u32 = load<u16>(model);
  const bound = (range >> 16) * chance;
  if (isEncoding<Side>() ? bit : offset < bound) {
    range = bound;
    store<u16>(model, chance + ((0xffff - chance) >> STEADY_SHIFT));
    return true;
  }
  offset = isEncoding<Side>() ? offset + bound : offset - bound;
  range -= bound;
  store<u16>(model, chance - (chance >> STEADY_SHIFT));
  return false;
}

/** A learning model is a chance and a count of decisions, 16 bits each. It moves less as the count grows. */
export const LEARNING_BYTES: usize = 4;
const MAX_COUNT: u32 = 64;
const LEAST_CHANCE = 32;


@inline
export function setLearning(model: usize, chance: u32, count: u32): void {
  store<u32>(model, chance | (count << 16));
}

/** Sets `count` learning models to know nothing. */
export function resetLearning(models: usize, count: usize): void {
  for (let index: usize = 0; index < count; index++) setLearning(models + index * LEARNING_BYTES, 0x8000, 4);
}

/** Has no branch on the decision, which suits signs and magnitude bits. `bit` and the result are 0 or 1. */
@inline
export function codeLearning<Side>(model: usize, bit: u32): u32 {
  renew<Side>();
  const chance: i32 = load<u16>(model);
  const count: u32 = load<u16>(model, 2);
  const bound = (range >> 16) * <u64>chance;
  const zeroMask = isEncoding<Side>() ? <u64>bit - 1 : <u64>(offset < bound) - 1;
  offset = isEncoding<Side>() ? offset + (bound & zeroMask) : offset - (bound & zeroMask);
  range = bound + ((range - 2 * bound) & zeroMask);
  const goal = 0xffff - ((<i32>zeroMask) & (0xffff - LEAST_CHANCE));
  store<u16>(model, chance + ((goal - chance) >> (31 - clz(count))));
  store<u16>(model, count + u32(count < MAX_COUNT), 2);
  return <u32>zeroMask + 1;
}
