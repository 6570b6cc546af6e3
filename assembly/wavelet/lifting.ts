// Lifting steps on rows of 32-bit samples. One kernel serves both axes: for columns its three rows are neighbours,
// for a row they are its two halves, one of them at two offsets. Counts are rounded up to eight samples.
// The 9/7 steps leave out the final scaling, which the quantiser's weights take up.
import { even32, odd32, rowsAbove as oneLaneEarlier, zipHigh32, zipLow32 } from '../common/simd';

const FACTORS_97 = memory.data<f32>([-1.586134342, -0.052980118, 0.882911075, 0.443506852]);

/** Step 0 to 3 of the 9/7 transform, or its inverse: target ± factor · (before + after). */
export function lift97(target: usize, before: usize, after: usize, count: u32, step: i32, inverse: bool): void {
  const forward = load<f32>(FACTORS_97 + 4 * step);
  const factor = f32x4.splat(inverse ? -forward : forward);
  for (const end = target + 4 * count; target < end; target += 32, before += 32, after += 32) {
    v128.store(target, lifted(v128.load(target), v128.load(before), v128.load(after), factor));
    v128.store(target, lifted(v128.load(target, 16), v128.load(before, 16), v128.load(after, 16), factor), 16);
  }
}

/** Step 0 of the 5/3 transform takes away ⌊sum / 2⌋; step 1 adds ⌊(sum + 2) / 4⌋. */
export function lift53(target: usize, before: usize, after: usize, count: u32, step: i32, inverse: bool): void {
  const rounding = i32x4.splat(2 * step);
  const negation = i32x4.splat((step == 1) == inverse ? -1 : 0);
  for (const end = target + 4 * ((count + 7) & ~7); target < end; target += 16, before += 16, after += 16) {
    const change = i32x4.shr_s(i32x4.add(i32x4.add(v128.load(before), v128.load(after)), rounding), step + 1);
    v128.store(target, i32x4.add(v128.load(target), i32x4.sub(v128.xor(change, negation), negation)));
  }
}

/** Deals `pairs` pairs of samples (rounded up to four) out to `even` and `odd`. */
export function splitRow(even: usize, odd: usize, row: usize, pairs: u32): void {
  for (const end = even + 4 * pairs; even < end; even += 16, odd += 16, row += 32) {
    const first = v128.load(row);
    const second = v128.load(row, 16);
    v128.store(even, even32(first, second));
    v128.store(odd, odd32(first, second));
  }
}

/** The inverse of `splitRow`. */
export function mergeRow(even: usize, odd: usize, row: usize, pairs: u32): void {
  for (const end = even + 4 * pairs; even < end; even += 16, odd += 16, row += 32) {
    const evens = v128.load(even);
    const odds = v128.load(odd);
    v128.store(row, zipLow32(evens, odds));
    v128.store(row, zipHigh32(evens, odds), 16);
  }
}


@inline
function lifted(samples: v128, before: v128, after: v128, factor: v128): v128 {
  return f32x4.add(samples, f32x4.mul(f32x4.add(before, after), factor));
}


@inline
function factorOf(turn: i32, inverse: bool): v128 {
  return inverse ? f32x4.neg(v128.load32_splat(FACTORS_97 + 4 * (3 - turn))) : v128.load32_splat(FACTORS_97 + 4 * turn);
}

/**
 * All four 9/7 steps at once on six rows that follow each other upward: the first step changes the second row, the
 * next the third, and so on. Rows 0, 2 and 4 are at `outer`, `stride` apart; rows 1, 3 and 5 likewise at `inner`.
 */
export function liftSixRows(outer: usize, inner: usize, stride: usize, count: u32, inverse: bool): void {
  const first = factorOf(0, inverse);
  const second = factorOf(1, inverse);
  const third = factorOf(2, inverse);
  const fourth = factorOf(3, inverse);
  const twice = 2 * stride;
  for (const end = outer + 4 * count; outer < end; outer += 16, inner += 16) {
    const row2 = v128.load(outer - stride);
    const row3 = v128.load(inner - stride);
    const row4 = v128.load(outer - twice);
    const new1 = lifted(v128.load(inner), row2, v128.load(outer), first);
    v128.store(inner, new1);
    const new2 = lifted(row2, row3, new1, second);
    v128.store(outer - stride, new2);
    const new3 = lifted(row3, row4, new2, third);
    v128.store(inner - stride, new3);
    v128.store(outer - twice, lifted(row4, v128.load(inner - twice), new3, fourth));
  }
}

/**
 * Undoes the 9/7 transform of a row of `width` samples, six or more, and merges its halves, all in registers. Each
 * step runs one lane behind the one before. It mirrors the halves into two more samples each, and one before `high`,
 * and overwrites up to seven samples past the row.
 */
export function synthesiseRow(low: usize, high: usize, row: usize, width: u32): void {
  const lowEnd = low + 4 * ((width + 1) >> 1);
  const highEnd = high + 4 * (width >> 1);
  const odd = 4 * (width & 1);
  store<u32>(high - 4, load<u32>(high));
  store<u32>(lowEnd, load<u32>(lowEnd - 4 - odd));
  store<u32>(lowEnd, load<u32>(lowEnd - 8 - odd), 4);
  store<u32>(highEnd, load<u32>(highEnd - 8 + odd));
  store<u32>(highEnd, load<u32>(highEnd - 12 + odd), 4);

  const first = factorOf(0, true);
  const second = factorOf(1, true);
  const third = factorOf(2, true);
  const fourth = factorOf(3, true);
  // The even sample before the first mirrors the second.
  let lastEvens = lifted(v128.load32_splat(low, 4), v128.load32_splat(high), v128.load32_splat(high, 4), first);
  let lastOdds = lastEvens;
  let lastFinal = lastEvens;
  for (let behind = row; low < lowEnd + 8; low += 16, high += 16, behind = row + 16, row += 32) {
    const earlierHighs = v128.load(high - 4);
    const evens = lifted(v128.load(low), earlierHighs, v128.load(high), first);
    const earlierEvens = oneLaneEarlier(lastEvens, evens);
    const odds = lifted(earlierHighs, earlierEvens, evens, second);
    const earlierOdds = oneLaneEarlier(lastOdds, odds);
    const finalEvens = lifted(earlierEvens, earlierOdds, odds, third);
    const readyEvens = oneLaneEarlier(lastFinal, finalEvens);
    const readyOdds = lifted(earlierOdds, readyEvens, finalEvens, fourth);
    v128.store(behind, zipLow32(readyEvens, readyOdds));
    v128.store(row, zipHigh32(readyEvens, readyOdds));
    lastEvens = evens;
    lastOdds = odds;
    lastFinal = finalEvens;
  }
}
