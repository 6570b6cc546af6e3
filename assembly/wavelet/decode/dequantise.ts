// From the list of significant coefficients to the bands.
import { coder, PSWTC } from '../coders';
import { bandNumbered, bandOf, codedBandCount, codedEnd, reversible, valueAt, values } from '../layout';
import { signAgreement } from '../pswtc/models';
import { entries, entriesEnd, Entry, ENTRY_BYTES, olderEnd, plane, refinedEnd } from '../significant';

/** How far into its interval a magnitude is put, in 32nds. Small ones are likelier, most of all in the first. */
const FIRST_BIAS: u32 = 13;
const LATER_BIAS: u32 = 15;
/** The part of the last threshold, in 64ths, that a neighbour leans by if signs always agree. */
const LEAN: u32 = 7;

/** Places the entries from `from` to `to`, whose bits are known down to plane `known`. */
function placeIntegers(from: usize, to: usize, known: i32): void {
  for (; from < to; from += ENTRY_BYTES) {
    const entry = changetype<Entry>(from);
    const index = entry.place >> 1;
    const bias: u64 = entry.magnitude >> known == 1 ? FIRST_BIAS : LATER_BIAS;
    const magnitude = <i32>((entry.magnitude + <u32>((bias << known) >> 5)) >> bandOf(index).floor);
    const negation = -((<i32>entry.place) & 1);
    store<i32>(valueAt(index), (magnitude ^ negation) - negation);
  }
}


@inline
function addTo(value: usize, amount: f32): void {
  store<f32>(value, load<f32>(value) + amount);
}

/** The same for 9/7. Each also nudges its four neighbours the way that signs have run in its band. */
function placeFloats(from: usize, to: usize, known: i32): void {
  const unit = <f32>(1 << known) / 32;
  for (; from < to; from += ENTRY_BYTES) {
    const entry = changetype<Entry>(from);
    const band = bandOf(entry.place >> 1);
    const value = valueAt(entry.place >> 1);
    const sign = reinterpret<f32>(reinterpret<u32>(<f32>1) | (entry.place << 31));
    const bias = <i32>(FIRST_BIAS + (LATER_BIAS - FIRST_BIAS) * u32(entry.magnitude >> known != 1));
    const across = sign * band.leanAcross;
    const down = sign * band.leanDown;
    const stride = (<usize>band.pitch) << 2;
    addTo(value, (<f32>(<i32>entry.magnitude) + <f32>bias * unit) * band.step * sign);
    addTo(value - 4, across);
    addTo(value + 4, across);
    addTo(value - stride, down);
    addTo(value + stride, down);
  }
}

function place(from: usize, to: usize, known: i32): void {
  if (reversible) placeIntegers(from, to, known);
  else placeFloats(from, to, known);
}

export function fillBands(): void {
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    band.step = 1 / band.weight;
    const lean = ((<f32>(1 << plane) * <f32>LEAN) / 64) * band.step;
    band.leanAcross = coder == PSWTC ? lean * signAgreement(band, 1) : 0;
    band.leanDown = coder == PSWTC ? lean * signAgreement(band, 3) : 0;
  }
  memory.fill(values, 0, (<usize>codedEnd) << 2);
  place(entries, refinedEnd, plane);
  place(refinedEnd, olderEnd, plane + 1);
  place(olderEnd, entriesEnd, plane);
}
