// From the input strip to samples, and from samples to coefficients. The last column and row are repeated to fill
// the last MCU.
import { forwardDct } from '../../common/forward-dct';
import { BLOCK_BYTES, Component, Encoder, theEncoder } from './encoder';
import { convertRgbRows } from './rgb';
import { changeMatrix, resampleRows, scaleBytes, scaleWords } from './rows';

/** Sixteen pixels of four bytes, and what the kernel reads past them. */
const EDGE_BYTES = 80;


@inline
export function samplesOf(component: Component, strip: i32): usize {
  return component.samples + strip * component.stripBytes;
}

/** Copies the last `count` pixels of a row, repeating the last up to sixteen. */
function copyEdge(source: usize, count: i32, bytesPerPixel: i32, target: usize): void {
  for (let pixel = 0; pixel < 16; pixel++) {
    store<u32>(target + pixel * bytesPerPixel, load<u32>(source + min(pixel, count - 1) * bytesPerPixel));
  }
}

function convertPackedRgb(encoder: Encoder, strip: i32, rows: i32): void {
  const shiftX = encoder.shiftX;
  const shiftY = encoder.shiftY;
  const order = encoder.pixelOrder;
  const step = encoder.component(0).sourceStep;
  const sourceStride = encoder.component(0).sourceStride;
  const stride = encoder.component(0).stride;
  const whole = encoder.width & -(8 << shiftX);
  for (let row = 0; row < 8; row++) {
    const upper = encoder.input + min(row << shiftY, rows - 1) * sourceStride;
    const lower = encoder.input + min((row << shiftY) + 1, rows - 1) * sourceStride;
    const luma = samplesOf(encoder.component(0), strip) + (row << shiftY) * stride;
    const cb = samplesOf(encoder.component(1), strip) + row * encoder.component(1).stride;
    const cr = samplesOf(encoder.component(2), strip) + row * encoder.component(2).stride;
    convertRgbRows(upper, lower, step, order, whole, luma, stride, cb, cr, shiftX, shiftY);
    if (whole == encoder.width) continue;

    const edge = encoder.scratch;
    copyEdge(upper + whole * step, encoder.width - whole, step, edge);
    copyEdge(lower + whole * step, encoder.width - whole, step, edge + EDGE_BYTES);
    const at = (whole * 2) >> shiftX;
    convertRgbRows(
      edge,
      edge + EDGE_BYTES,
      step,
      order,
      16,
      luma + whole * 2,
      stride,
      cb + at,
      cr + at,
      shiftX,
      shiftY,
    );
  }
}

/** Fills a strip of one component at the input's sampling. */
function scalePlane(encoder: Encoder, index: i32, rows: i32, target: usize, stride: i32): void {
  const component = encoder.component(index);
  const shiftX = index ? encoder.sourceShiftX : 0;
  const shiftY = index ? encoder.sourceShiftY : 0;
  const width = (encoder.width + shiftX) >> shiftX;
  const paddedWidth = (encoder.mcusPerStrip << (3 + encoder.shiftX)) >> shiftX;
  const lastRow = (rows - 1) >> shiftY;
  const step = component.sourceStep;
  const greatest = encoder.greatestSample;
  for (let row = 0; row < encoder.stripHeight >> shiftY; row++, target += stride) {
    const source = component.source + min(row, lastRow) * component.sourceStride;
    if (encoder.sourceIsWords) {
      scaleWords(source, step, target, width, component.black, component.gain, component.base, greatest);
    } else {
      scaleBytes(source, step, target, width, component.black, component.gain, component.base, greatest);
    }
    const last = load<i16>(target + (width - 1) * 2);
    for (let x = width; x < paddedWidth; x++) store<i16>(target + x * 2, last);
  }
}

/** Brings a chroma plane from the input's sampling to the file's. */
function resamplePlane(encoder: Encoder, component: Component, strip: i32): void {
  const stride = encoder.component(0).stride;
  for (let row = 0; row < 8; row++) {
    const line = row << encoder.shiftY;
    const upper = component.unscaled + (line >> encoder.sourceShiftY) * stride;
    const lower = component.unscaled + ((line + encoder.shiftY) >> encoder.sourceShiftY) * stride;
    const target = samplesOf(component, strip) + row * component.stride;
    resampleRows(upper, lower, target, encoder.mcusPerStrip * 8, encoder.shiftX - encoder.sourceShiftX);
  }
}

function convertPlanes(encoder: Encoder, strip: i32, rows: i32): void {
  const luma = samplesOf(encoder.component(0), strip);
  const lumaStride = encoder.component(0).stride;
  scalePlane(encoder, 0, rows, luma, lumaStride);
  if (encoder.componentCount == 1) return;

  const shiftX = encoder.sourceShiftX;
  const shiftY = encoder.sourceShiftY;
  const resample = shiftX != encoder.shiftX || shiftY != encoder.shiftY;
  const cb = resample ? encoder.component(1).unscaled : samplesOf(encoder.component(1), strip);
  const cr = resample ? encoder.component(2).unscaled : samplesOf(encoder.component(2), strip);
  const stride = resample ? lumaStride : encoder.component(1).stride;
  scalePlane(encoder, 1, rows, cb, stride);
  scalePlane(encoder, 2, rows, cr, stride);

  const count = (encoder.mcusPerStrip << (3 + encoder.shiftX)) >> shiftX;
  for (let row = 0; encoder.hasMatrix && row < encoder.stripHeight >> shiftY; row++) {
    const line = luma + (row << shiftY) * lumaStride;
    const at = row * stride;
    const greatest = encoder.greatestSample;
    changeMatrix(
      line,
      lumaStride,
      cb + at,
      cr + at,
      count,
      shiftX,
      shiftY,
      encoder.matrix,
      encoder.matrixIsGbr,
      greatest,
    );
  }
  if (!resample) return;
  resamplePlane(encoder, encoder.component(1), strip);
  resamplePlane(encoder, encoder.component(2), strip);
}

/** Turns the input, which holds the rows of `strip`, into that strip's coefficients. */
export function transformStrip(strip: i32): void {
  const encoder = theEncoder();
  const rows = min(encoder.stripHeight, encoder.height - strip * encoder.stripHeight);
  if (encoder.isPackedRgb) convertPackedRgb(encoder, strip, rows);
  else convertPlanes(encoder, strip, rows);

  const luma = samplesOf(encoder.component(0), strip);
  const stride = encoder.component(0).stride;
  const shiftX = encoder.shiftX;
  let block = encoder.coefficients + <usize>(strip * encoder.keptBlocks) * BLOCK_BYTES;
  for (let mcu = 0; mcu < encoder.mcusPerStrip; mcu++) {
    for (let index = 0; index < encoder.lumaBlocksPerMcu; index++, block += BLOCK_BYTES) {
      const x = ((mcu << shiftX) + (index & 1)) * 8;
      const y = (index >> 1) * 8;
      if (x < encoder.width && y < rows) {
        forwardDct(luma + y * stride + x * 2, stride, block);
      } else {
        // Nobody sees this block, and repeating the last DC level costs least.
        memory.fill(block, 0, BLOCK_BYTES);
        store<i16>(block, load<i16>(block - BLOCK_BYTES));
      }
    }
    for (let index = 1; index < encoder.componentCount; index++, block += BLOCK_BYTES) {
      const component = encoder.component(index);
      forwardDct(samplesOf(component, strip) + mcu * 16, component.stride, block);
    }
  }
}
