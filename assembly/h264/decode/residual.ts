// Adds the coefficients to the prediction, and leaves them zero.
import { zipLow64 } from '../../common/simd';
import {
  addCoefficients,
  addFlatResidual,
  chromaPairOffset,
  loadLevels,
  lumaPairOffset,
  PAIR_BYTES,
  Samples,
  SECOND_BLOCK,
} from '../inverse-transform';
import { addBlock8x8 } from '../inverse-transform-8x8';
import { Decoder } from './context';
import { TRANSFORM_8X8 } from './records';
import { FIRST_CHROMA_PAIR } from './residual-syntax';


@inline
function addAndClear(pixels: usize, pair: usize, samples: Samples): void {
  const d0 = loadLevels(pair, samples);
  const d1 = loadLevels(pair + 16, samples);
  addCoefficients(pixels, d0, d1, loadLevels(pair + 32, samples), loadLevels(pair + 48, samples), samples, false);
  clearVector(pair, samples);
  clearVector(pair + 16, samples);
  clearVector(pair + 32, samples);
  clearVector(pair + 48, samples);
}


@inline
function clearVector(at: usize, samples: Samples): void {
  if (samples == Samples.Packed) store<u64>(at, 0);
  else v128.store(at, i32x4.splat(0));
}

export function addLumaPair(pixels: usize, pair: usize): void {
  addAndClear(pixels, pair, Samples.Luma);
}

export function addChromaPair(pixels: usize, pair: usize): void {
  addAndClear(pixels, pair, Samples.Chroma);
}

export function addPackedBlock(pixels: usize, block: usize): void {
  addAndClear(pixels, block, Samples.Packed);
}


@inline
function addOnlyDc(pixels: usize, pair: usize, samples: Samples): void {
  const first = <i32>load<u16>(pair);
  const second = <i32>load<u16>(pair, SECOND_BLOCK);
  if ((first | second) == 0) return;
  if (samples == Samples.Chroma) addFlatResidual(pixels, i32x4.splat(first | (second << 16)));
  else addFlatResidual(pixels, zipLow64(i16x8.splat(<i16>first), i16x8.splat(<i16>second)));
  clearVector(pair, samples);
}

export function addInterLuma(decoder: Decoder): void {
  const is8x8 = decoder.info.has(TRANSFORM_8X8);
  for (let pairs = decoder.codedPairs & 0xff; pairs; pairs &= pairs - 1) {
    const pair = ctz(pairs);
    if (is8x8) addBlock8x8(decoder.tile + lumaPairOffset(pair), decoder.coefficients + pair * PAIR_BYTES);
    else addLumaPair(decoder.tile + lumaPairOffset(pair), decoder.coefficients + pair * PAIR_BYTES);
  }
}

export function addIntra16x16Luma(decoder: Decoder): void {
  for (let pair = 0; pair < 8; pair++) {
    const pixels = decoder.tile + lumaPairOffset(pair);
    const coefficients = decoder.coefficients + pair * PAIR_BYTES;
    if ((decoder.codedPairs >> pair) & 1) addLumaPair(pixels, coefficients);
    else addOnlyDc(pixels, coefficients, Samples.Luma);
  }
}

export function addChroma(decoder: Decoder): void {
  for (let block = 0; block < 4; block++) {
    const pixels = decoder.tile + chromaPairOffset(block);
    const coefficients = decoder.coefficients + (FIRST_CHROMA_PAIR + block) * PAIR_BYTES;
    if ((decoder.codedPairs >> (FIRST_CHROMA_PAIR + block)) & 1) addChromaPair(pixels, coefficients);
    else addOnlyDc(pixels, coefficients, Samples.Chroma);
  }
}
