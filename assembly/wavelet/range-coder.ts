// The binary arithmetic coder under all three tree coders. The range lies between 2²⁴ and 2⁵⁶ and is renewed 32 bits
// at a time, so its one branch is rarely taken. Nothing here branches on a decision.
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

/** A model's chance of a 1 moves toward 65535 or toward this. */
const LEAST_CHANCE: u32 = 32;

let range: u64 = 0;
/** Encoding: the bottom of the range. Decoding: how far above the bottom the stream's value lies. */
let offset: u64 = 0;
let streamStart: usize = 0;
let position: usize = 0;
let streamEnd: usize = 0;
/** Set once the bytes have run out. The decision that sets it, and all after it, mean nothing. */
export let exhausted = false;

export function startStream<Side>(stream: usize, length: usize): void {
  streamStart = stream;
  streamEnd = stream + length;
  exhausted = length < WINDOW_BYTES;
  range = FULL_RANGE;
  position = isEncoding<Side>() ? stream : stream + WINDOW_BYTES;
  offset = isEncoding<Side>() || exhausted ? 0 : bswap(load<u64>(stream)) >> 8;
}

export function bytesCoded(): usize {
  return position - streamStart;
}

/** Gives an encoded stream a new length, if all that it holds so far would have been the same with that length. */
export function shortenStream(length: usize): bool {
  if (exhausted || bytesCoded() + WINDOW_BYTES > length) return false;
  streamEnd = streamStart + length;
  return true;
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
export function renew<Side>(): void {
  if (range < LEAST_RANGE) takeWord<Side>();
}


@inline
function takeWord<Side>(): void {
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

/** A steady model is the chance of a 1 in 16 bits. It starts from a good guess and moves at a fixed pace. */
export const STEADY_BYTES: usize = 2;
const STEADY_SHIFT = 5;

/**
 * Narrows the range by one decision, and returns it as a mask: −1 for a 1, which takes the lower part of the range.
 * Masks make a shorter chain than `select`, which V8 compiles to a flag, a test and a move.
 */
@inline
function narrow<Side>(chance: u32, bit: u32): i32 {
  const whole = range;
  const bound = (whole >> 16) * chance;
  const moved = isEncoding<Side>() ? offset + bound : offset - bound;
  const mask: i64 = isEncoding<Side>() ? -(<i64>bit) : (<i64>moved) >> 63;
  offset = isEncoding<Side>() ? moved - (bound & mask) : moved + (bound & mask);
  const rest = whole - bound;
  range = rest ^ ((rest ^ bound) & mask);
  return <i32>mask;
}


@inline
function adapted(chance: u32, mask: i32, shift: i32): u32 {
  return chance + ((<i32>(LEAST_CHANCE - chance) + (mask & (0xffff - LEAST_CHANCE))) >> shift);
}

/** `bit` and the result are 0 or 1. */
@inline
export function codeSteady<Side>(model: usize, bit: u32): u32 {
  renew<Side>();
  const chance: u32 = load<u16>(model);
  const mask = narrow<Side>(chance, bit);
  store<u16>(model, adapted(chance, mask, STEADY_SHIFT));
  return -mask;
}

/**
 * The same with one of two models: `first` if `mask` is 0, and `second` if it is −1. Both are read before the mask is
 * needed, so that it can be the last decision's without making this one wait. Returns this decision's mask.
 */
@inline
export function codeSteadyBy<Side>(mask: i32, first: usize, second: usize, bit: u32): i32 {
  renew<Side>();
  const firstChance: u32 = load<u16>(first);
  const chance = firstChance ^ ((firstChance ^ load<u16>(second)) & mask);
  const outcome = narrow<Side>(chance, bit);
  store<u16>(first ^ ((first ^ second) & mask), adapted(chance, outcome, STEADY_SHIFT));
  return outcome;
}

/** A learning model is a chance and a count of decisions, 16 bits each. It moves less as the count grows. */
export const LEARNING_BYTES: usize = 4;
const MAX_COUNT: u32 = 64;


@inline
export function setLearning(model: usize, chance: u32, count: u32): void {
  store<u32>(model, chance | (count << 16));
}

/** Sets `count` learning models to know nothing. */
export function resetLearning(models: usize, count: usize): void {
  for (let index: usize = 0; index < count; index++) setLearning(models + index * LEARNING_BYTES, 0x8000, 4);
}

/** `bit` and the result are 0 or 1. */
@inline
export function codeLearning<Side>(model: usize, bit: u32): u32 {
  renew<Side>();
  return codeLearningNow<Side>(model, bit);
}

/** The same after `renew`, for a caller that must not touch the model once the stream has ended. */
@inline
export function codeLearningNow<Side>(model: usize, bit: u32): u32 {
  const chance: u32 = load<u16>(model);
  const mask = narrow<Side>(chance, bit);
  const count: u32 = load<u16>(model, 2);
  if (count == MAX_COUNT) {
    store<u16>(model, adapted(chance, mask, ctz(MAX_COUNT)));
  } else {
    store<u16>(model, adapted(chance, mask, 31 - clz(count)));
    store<u16>(model, count + 1, 2);
  }
  return -mask;
}
