// The encoder's stages for one field: take it a strip at a time, quantise it, and code it to a budget.
import { removeFences } from '../../common/arena';
import { coder, codePlanes, EZW, startPlanes, unusedListBytes } from '../coders';
import { Field, Plane } from '../field';
import {
  bandNumbered,
  codedBandCount,
  componentCount,
  halved,
  layoutBytes,
  reversible,
  rowOf,
  valueAt,
} from '../layout';
import { meanOf, raiseComponent } from '../low-band';
import { Encoding, finishStream, shortenStream } from '../range-coder';
import { boostRegions, dropBackground } from '../regions';
import { MAGNITUDE_MASK } from '../significant';
import { pushRow } from '../transform';
import { allocateDescendants, gatherDescendants } from '../trees';
import { lineOf, openWorkspace } from '../workspace';
import { bitsInUse, separateColors, toFloats, unpackChannel } from './import';
import { quantiseFloats, quantiseIntegers } from './quantise';

const STRIP_ROWS: u32 = 16;

let current: Field | null = null;
/** Whether this thread's coder stands between two planes of `current`. */
let isAhead = false;

function open(field: Field): void {
  openWorkspace<Encoding>(field);
  allocateDescendants();
  current = field;
  isAhead = false;
}

/** The bytes of workspace that a field needs. It writes to the first 16 KB only. */
export function measureField(field: Field): f64 {
  open(field);
  removeFences();
  return layoutBytes();
}

/** Transforms one row of a plane, whose channels are the components from `component` on. */
function takeRow(field: Field, plane: Plane, component: i32, y: u32): void {
  const width = plane.width;
  const sampleBytes = field.sampleBytes;
  const pixels = plane.pixels + y * plane.stride;
  for (let channel = 0; channel < plane.channels; channel++) {
    const line = lineOf(field.blueFirst && channel < 3 ? 2 - channel : channel);
    unpackChannel(line, pixels, width, plane.channels * sampleBytes, channel * sampleBytes, sampleBytes);
    if (sampleBytes == 2) field.sampleBits = max(field.sampleBits, 32 - clz(bitsInUse(line, width)));
  }
  if (field.isRgb) separateColors(lineOf(0), lineOf(1), lineOf(2), width, reversible);
  for (let channel = 0; channel < plane.channels; channel++) {
    if (!reversible) toFloats(lineOf(channel), width);
    pushRow(component + channel, 1, y, lineOf(channel));
  }
}

/** Transforms 16 rows of the field. Strips come in order. */
export function takeStrip(field: Field, strip: u32): void {
  if (strip == 0 || field != current) open(field);
  for (let index = 0, component = 0; index < field.planeCount; index++) {
    const plane = field.plane(index);
    const rows = halved(STRIP_ROWS, plane.shiftY - field.plane(0).shiftY);
    for (let y = strip * rows; y < min((strip + 1) * rows, plane.height); y++) takeRow(field, plane, component, y);
    component += plane.channels;
  }
}

/** Quantises every band, and returns the number of bit planes. */
function quantiseBands(): i32 {
  let bits: u32 = 0;
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    // Lifting leaves rubbish beside the coefficients, and the trees take those nodes to be zero.
    for (let y: u32 = 0; y < band.height; y++) {
      const row = rowOf(band, y);
      for (let x = band.width; x < band.pitch; x++) store<u32>(row + 4 * x, 0);
      bits |= reversible ? quantiseIntegers(row, band.width, band.floor) : quantiseFloats(row, band.width, band.weight);
    }
    memory.fill(rowOf(band, band.height), 0, 4 * band.pitch * (band.rows + 1 - band.height));
  }
  return 32 - clz(bits);
}

/** Writes 32 counts: about how many magnitudes have 0, 1, 2… bits. The two finest levels are only sampled. */
function countMagnitudes(counts: usize): void {
  memory.fill(counts, 0, 4 * 32);
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    // Rows are a multiple of eight long, so an odd step reaches every column.
    const step: u32 = band.level == 1 ? 29 : band.level == 2 ? 7 : 1;
    for (let index = band.start; index < band.end; index += step) {
      const count = counts + 4 * (32 - clz(load<u32>(valueAt(index)) & MAGNITUDE_MASK));
      store<u32>(count, load<u32>(count) + step);
    }
  }
}

/** Follows the last strip. It fills in the field's means, its number of bit planes and, if asked, its counts. */
export function quantiseField(field: Field): void {
  if (field != current) open(field);
  for (let component = 0; component < componentCount; component++) {
    const mean = meanOf(component);
    store<i32>(field.meanAt(component), mean);
    raiseComponent(component, -mean);
  }
  if (field.regionsOnly) dropBackground(field);
  boostRegions(field, false);
  field.bitPlanes = quantiseBands();
  if (field.counts) countMagnitudes(field.counts);
}

/**
 * Optional: fills the wait for the field's share of the frame's `room` by coding its first planes. A plane about
 * doubles the stream, so this seldom goes past a share of a half.
 */
export function codeAhead(field: Field, room: usize): void {
  if (field != current) open(field);
  gatherDescendants(coder == EZW);
  startPlanes<Encoding>(field.stream, room, field.bitPlanes);
  codePlanes<Encoding>(room / 6);
  isAhead = true;
}

/** Writes at most `field.length` bytes, with 16 more to work in, and leaves their number there. */
export function codeField(field: Field): void {
  if (field != current) open(field);
  if (!isAhead) gatherDescendants(coder == EZW);
  if (!isAhead || !shortenStream(field.length)) startPlanes<Encoding>(field.stream, field.length, field.bitPlanes);
  codePlanes<Encoding>();
  field.length = field.bitPlanes ? finishStream() : 0;
  field.usedKilobytes = <u32>((layoutBytes() - unusedListBytes()) / 1024);
}
