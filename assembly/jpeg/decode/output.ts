// From coefficients to rows of output, one row of MCUs at a time, so that everything in between stays in the cache.
import { BLOCK_BYTES, idctToPixels } from '../../common/idct';
import { convertRow, Packing, restoreCounts } from './color';
import { idctToSamples12 } from './idct12';
import { blockScratch, Component, componentAt, Model, theDecoder } from './state';
import { doubleAcross, doubleBothWays, doubleDown, repeatAcross } from './upsample';

function reconstructComponent<Sample>(component: Component, mcuRow: u32): void {
  const decoder = theDecoder();
  const stride = component.sampleStride;
  const rows = component.down * 8;
  const rowBytes = component.width * sizeof<Sample>();
  const above = component.samples - stride - sizeof<Sample>();
  memory.copy(above, above + rows * stride, rowBytes + 2 * sizeof<Sample>());

  let block = component.coefficients;
  if (decoder.keepsCoefficients) block += mcuRow * component.down * component.coefficientStride;
  for (let y: u32 = 0; y < rows; y += 8) {
    let target = component.samples + y * stride;
    for (const end = block + component.coefficientStride; block < end; block += BLOCK_BYTES) {
      if (sizeof<Sample>() == 1) idctToPixels(block, component.steps, 128, target, stride);
      else idctToSamples12(block, component.steps, target, stride, blockScratch());
      target += 8 * sizeof<Sample>();
    }
  }

  for (let y: u32 = 0; y < rows; y++) {
    const row = component.samples + y * stride;
    if (decoder.countsScale) {
      restoreCounts(row, component.width, decoder.countsOffset, decoder.countsScale, decoder.maxValue);
    }
    store<Sample>(row - sizeof<Sample>(), load<Sample>(row));
    store<Sample>(row + rowBytes, load<Sample>(row + rowBytes - sizeof<Sample>()));
  }
}

/** Turns one row of MCUs into samples. Rows are taken in order, each once. */
export function reconstructRow(mcuRow: u32): void {
  const decoder = theDecoder();
  for (let index: u32 = 0; index < decoder.componentCount; index++) {
    if (decoder.sampleBytes == 1) reconstructComponent<u8>(componentAt(index), mcuRow);
    else reconstructComponent<u16>(componentAt(index), mcuRow);
  }
}


@inline
function sampleRow(component: Component, mcuRow: u32, y: i32): usize {
  return component.samples + component.sampleStride * (<u32>y - mcuRow * component.down * 8);
}

/** A component's samples for row `y` of the picture. The choice of filter is libjpeg's. */
function fullSizeRow<Sample>(component: Component, mcuRow: u32, y: u32): usize {
  const decoder = theDecoder();
  const isFullAcross = component.across == decoder.maxAcross;
  const isFullDown = component.down == decoder.maxDown;
  const isHalfAcross = 2 * component.across == decoder.maxAcross && component.width > 2;
  const isHalfDown = 2 * component.down == decoder.maxDown;
  const nearY = <i32>((y * component.down) / decoder.maxDown);
  const near = sampleRow(component, mcuRow, nearY);
  const target = component.upsampled;

  if (isHalfDown && (isHalfAcross || isFullAcross)) {
    const far = sampleRow(component, mcuRow, y & 1 ? min(nearY + 1, <i32>component.height - 1) : max(nearY - 1, 0));
    if (isHalfAcross) doubleBothWays<Sample>(near, far, target, component.width);
    else doubleDown<Sample>(near, far, target, component.width, 1 + (y & 1));
  } else if (isFullAcross) {
    return near;
  } else if (isHalfAcross && isFullDown) {
    doubleAcross<Sample>(near, target, component.width);
  } else {
    repeatAcross<Sample>(near, target, decoder.width, component.across, decoder.maxAcross);
  }
  return target;
}

function packRowsOf<Sample>(mcuRow: u32, firstY: u32, endY: u32, packing: Packing): void {
  const decoder = theDecoder();
  const isGray = decoder.model == Model.Gray;
  const isYCbCr = decoder.model == Model.YCbCr || decoder.model == Model.Ycck;
  const stride = decoder.width * (packing == Packing.Rgb ? 3 : 4) * sizeof<Sample>();
  for (let y = firstY, target = decoder.strip; y < endY; y++, target += stride) {
    const first = fullSizeRow<Sample>(componentAt(0), mcuRow, y);
    const second = isGray ? first : fullSizeRow<Sample>(componentAt(1), mcuRow, y);
    const third = isGray ? first : fullSizeRow<Sample>(componentAt(2), mcuRow, y);
    const black = decoder.componentCount == 4 ? fullSizeRow<Sample>(componentAt(3), mcuRow, y) : 0;
    convertRow<Sample>(first, second, third, black, target, decoder.width, decoder.maxValue, isYCbCr, packing);
  }
}

/**
 * Packs rows of the picture with no gaps and returns their address. Upsampling an MCU row's last line takes the next
 * MCU row, so the rows run from one line above `mcuRow` to one line short of its end, or to the picture's end.
 */
export function packRows(mcuRow: u32, firstY: u32, endY: u32, packing: Packing): usize {
  if (theDecoder().sampleBytes == 1) packRowsOf<u8>(mcuRow, firstY, endY, packing);
  else packRowsOf<u16>(mcuRow, firstY, endY, packing);
  return theDecoder().strip;
}

/** Copies the first `rows` rows of a component's own samples with no gaps, and returns their address. */
export function copyPlaneRows(componentIndex: u32, rows: u32): usize {
  const decoder = theDecoder();
  const component = componentAt(componentIndex);
  const rowBytes = component.width * decoder.sampleBytes;
  for (let y: u32 = 0; y < rows; y++) {
    memory.copy(decoder.strip + y * rowBytes, component.samples + y * component.sampleStride, rowBytes);
  }
  return decoder.strip;
}
