// Setting up one picture: its geometry, its buffers and its quantisation tables.
import { fence, FENCE_BYTES, removeFences } from '../../common/arena';
import { BLOCK_BYTES, idctOffset } from '../../common/idct';
import { ZIGZAG } from '../../common/zigzag';
import { READ_SLACK } from './bits';
import { componentAt, Decoder, Model, pictureArena, tableInput, theDecoder } from './state';

/** Room on each side of a row, for its edge sample and for kernels that work in whole vectors. */
const ROW_MARGIN: u32 = 64;
const MAX_PIXEL_BYTES: u32 = 8;
/** The marker that stands after the file, so that every search for one ends. */
const END_OF_IMAGE: u16 = 0xd9ff;


@inline
export function divideUp(dividend: u32, divisor: u32): u32 {
  return (dividend + divisor - 1) / divisor;
}


@inline
function wholeLines(bytes: u64): u64 {
  return (bytes + 63) & ~63;
}

/** The next free address after a buffer. In 64 bits, because a picture may ask for more memory than there is. */
@inline
function after(start: u64, bytes: u64): u64 {
  fence(<usize>(start + bytes));
  return wholeLines(start + bytes) + FENCE_BYTES;
}

export function beginPicture(width: u32, height: u32, precision: u32, model: Model): void {
  const decoder = theDecoder();
  memory.fill(changetype<usize>(decoder), 0, offsetof<Decoder>());
  decoder.width = width;
  decoder.height = height;
  decoder.sampleBytes = precision > 8 ? 2 : 1;
  decoder.maxValue = (1 << precision) - 1;
  decoder.model = model;
}

export function addComponent(across: u32, down: u32): void {
  const decoder = theDecoder();
  const component = componentAt(decoder.componentCount++);
  component.across = across;
  component.down = down;
  memory.fill(component.steps, 0, BLOCK_BYTES);
  decoder.maxAcross = max(decoder.maxAcross, across);
  decoder.maxDown = max(decoder.maxDown, down);
}

/** `scale` is in 1/65536 counts. */
export function setCounts(bitDepth: u32, offset: u32, scale: u32): void {
  const decoder = theDecoder();
  decoder.maxValue = (1 << bitDepth) - 1;
  decoder.countsOffset = offset;
  decoder.countsScale = scale;
}

/** Places the buffers without touching them, and returns the first address after them. */
export function layOut(fileBytes: u32, keepsCoefficients: bool): f64 {
  const decoder = theDecoder();
  const mcuHeight = decoder.maxDown * 8;
  const mcuRowsKept = keepsCoefficients ? divideUp(decoder.height, mcuHeight) : 1;
  decoder.keepsCoefficients = keepsCoefficients;
  decoder.mcusAcross = divideUp(decoder.width, 8 * decoder.maxAcross);

  removeFences();
  let next = wholeLines(<u64>fence(pictureArena()) + READ_SLACK + fileBytes);
  decoder.bitsTop = <usize>next;
  decoder.file = <usize>next;
  decoder.fileEnd = decoder.file + fileBytes;
  next = after(next, fileBytes + 32);

  const coefficients = next;
  decoder.coefficients = <usize>next;
  for (let index: u32 = 0; index < decoder.componentCount; index++) {
    const component = componentAt(index);
    component.coefficients = <usize>next;
    component.coefficientStride = decoder.mcusAcross * component.across * BLOCK_BYTES;
    next += <u64>component.coefficientStride * component.down * mcuRowsKept;
  }
  const blocks = (next - coefficients) / BLOCK_BYTES;
  next = after(next, 0);
  decoder.nonzeroMasks = <usize>next;
  next = after(next, blocks * sizeof<u64>());

  for (let index: u32 = 0; index < decoder.componentCount; index++) {
    const component = componentAt(index);
    component.width = divideUp(decoder.width * component.across, decoder.maxAcross);
    component.height = divideUp(decoder.height * component.down, decoder.maxDown);
    component.sampleStride = <u32>(
      wholeLines(ROW_MARGIN + 8 * decoder.mcusAcross * component.across * decoder.sampleBytes)
    );
    component.samples = <usize>next + ROW_MARGIN + component.sampleStride;
    next = after(next + ROW_MARGIN, component.sampleStride * (8 * component.down + 1));
    component.upsampled = <usize>next;
    next = after(next, decoder.width * decoder.sampleBytes + ROW_MARGIN);
  }
  decoder.strip = <usize>next;
  return <f64>after(next, (decoder.width * (mcuHeight + 1) + ROW_MARGIN) * MAX_PIXEL_BYTES);
}

/** Once the memory exists: wipes what an earlier picture left, and returns the address that the file goes to. */
export function clearPicture(): usize {
  const decoder = theDecoder();
  const end = componentAt(0).samples;
  memory.fill(decoder.coefficients, 0, end - decoder.coefficients);
  store<u16>(decoder.fileEnd, END_OF_IMAGE);
  return decoder.file;
}

/** Takes 64 steps of 16 bits, in zigzag order, from `tableInput`. */
export function loadQuantisation(componentIndex: u32): void {
  const steps = componentAt(componentIndex).steps;
  for (let k: u32 = 0; k < 64; k++) {
    store<u16>(steps + idctOffset(load<u8>(ZIGZAG + k)), load<u16>(tableInput() + 2 * k));
  }
}
