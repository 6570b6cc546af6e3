// What the host tells the encoder after `configure`. Tables pass through the exchange buffer.
import { theEncoder } from './encoder';
import { CODE_BOOK_BYTES, setCodes, takeCounts } from './huffman';
import { QUANTISER_BYTES, setDeadZone, setSteps } from './quantise';
import { setPixelOrder } from './rgb';

export function exchangeAddress(): usize {
  return theEncoder().exchange;
}

export function inputAddress(): usize {
  return theEncoder().input;
}

export function probeAddress(): usize {
  return theEncoder().probe;
}

export function shieldsAddress(): usize {
  return theEncoder().shields;
}

export function describeSource(shiftX: i32, shiftY: i32, isWords: bool): void {
  const encoder = theEncoder();
  encoder.sourceShiftX = shiftX;
  encoder.sourceShiftY = shiftY;
  encoder.sourceIsWords = isWords;
}

/** `offset` is from the start of the input strip. */
export function describeComponent(
  index: i32,
  offset: usize,
  step: i32,
  stride: i32,
  black: i32,
  gain: f32,
  base: i32,
): void {
  const component = theEncoder().component(index);
  component.source = theEncoder().input + offset;
  component.sourceStep = step;
  component.sourceStride = stride;
  component.black = black;
  component.gain = gain;
  component.base = base;
}

/** The input is full-range 8-bit pixels, with red and blue at these offsets and green at 1. */
export function usePackedRgb(red: u32, blue: u32): void {
  const encoder = theEncoder();
  encoder.isPackedRgb = true;
  setPixelOrder(encoder.pixelOrder, <u32>encoder.component(0).sourceStep, red, blue);
}

/** Takes six 16-bit weights: see `changeMatrix`. */
export function loadMatrix(fromGbr: bool): void {
  const encoder = theEncoder();
  encoder.hasMatrix = true;
  encoder.matrixIsGbr = fromGbr;
  memory.copy(encoder.matrix, encoder.exchange, 12);
}

/** Takes 64 16-bit steps, row by row. */
export function loadSteps(table: i32): void {
  const encoder = theEncoder();
  // The DCT doubles, and 8-bit samples are shifted up by four.
  setSteps(encoder.quantisers + table * QUANTISER_BYTES, encoder.exchange, encoder.precision == 8 ? 32 : 2);
}

/** Applies to the steps loaded last. */
export function setDeadZones(width: f32): void {
  const encoder = theEncoder();
  setDeadZone(encoder.quantisers, width);
  if (encoder.componentCount > 1) setDeadZone(encoder.quantisers + QUANTISER_BYTES, width);
}

/** Takes a DC table and, at `acOffset`, an AC table, each as BITS and HUFFVAL. */
export function loadCodes(table: i32, acOffset: usize): void {
  const encoder = theEncoder();
  setCodes(encoder.books + table * CODE_BOOK_BYTES, encoder.exchange, encoder.exchange + acOffset);
}

/** Gives 256 DC and 256 AC counts, 32 bits each, and clears them. */
export function unloadCounts(table: i32): void {
  takeCounts(theEncoder().books + table * CODE_BOOK_BYTES, theEncoder().exchange);
}
