// From the list of significant coefficients to the bands.
import { coder, PSWTC } from '../coders';
import { Band, bandNumbered, bandOf, codedBandCount, codedEnd, reversible, valueAt, values } from '../layout';
import { signAgreement } from '../pswtc/models';
import { entries, entriesEnd, Entry, ENTRY_BYTES, olderEnd, plane, refinedEnd } from '../significant';

/** How far into its interval a magnitude is put, in 32nds. Small ones are likelier, most of all in the first. */
const FIRST_BIAS: u32 = 12;
const LATER_BIAS: u32 = 14;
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
  const all = values;
  const first: u32 = 1 << known;
  // In 32nds, so that one conversion serves.
  const firstBias = (<i64>FIRST_BIAS) << known;
  const laterBias = (<i64>LATER_BIAS) << known;
  for (; from < to; from += ENTRY_BYTES) {
    const entry = changetype<Entry>(from);
    const place = entry.place;
    const magnitude = entry.magnitude;
    const band = bandOf(place >> 1);
    const value = all + ((place >> 1) << 2);
    const stride = (<usize>band.pitch) << 2;
    const size = <f32>(((<i64>magnitude) << 5) + select<i64>(firstBias, laterBias, magnitude == first));
    const signs = i32x4.splat(place << 31);
    // To the left, the coefficient itself, to the right, and nothing.
    const row = f32x4.replace_lane(v128.load(changetype<usize>(band), offsetof<Band>('leanLeft')), 1, size * band.step);
    const down = f32x4.extract_lane(v128.xor(f32x4.splat(band.leanDown), signs), 0);
    v128.store(value - 4, f32x4.add(v128.load(value - 4), v128.xor(row, signs)));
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
    const lean = (<f32>(1 << plane) * <f32>LEAN) / 64 / band.weight;
    band.leanLeft = band.leanRight = coder == PSWTC ? lean * signAgreement(band, 1) : 0;
    band.leanDown = coder == PSWTC ? lean * signAgreement(band, 3) : 0;
    band.step = 1 / (32 * band.weight);
    band.spareLane = 0;
  }
  memory.fill(values, 0, (<usize>codedEnd) << 2);
  place(entries, refinedEnd, plane);
  place(refinedEnd, olderEnd, plane + 1);
  place(olderEnd, entriesEnd, plane);
}
