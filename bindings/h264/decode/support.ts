// What the decoder refuses, by name.
import { CodecError } from '../../core/errors.js';
import { checkVideoSize } from '../../core/limits.js';
import { bufferFrames } from '../levels.js';
import type { PictureParameters, SequenceParameters } from './parameter-sets.js';

const HIGHEST_LEVEL = 62;

export function unsupported(feature: string): CodecError {
  return new CodecError('unsupported', `the H.264 stream uses ${feature}, which fieldcodec does not decode`);
}

export function checkSequence(sequence: SequenceParameters, maxPixels: number): void {
  const { chromaFormat, bitDepth, columns, rows, shown, referenceFrames } = sequence;
  if (chromaFormat > 1 && !sequence.isLossless) throw unsupported(chromaFormat === 2 ? '4:2:2 chroma' : '4:4:4 chroma');
  if (bitDepth > 8) throw unsupported(`${bitDepth}-bit samples`);
  if (sequence.isLossless) throw unsupported('lossless coding of the High 4:4:4 profile');
  if (sequence.mixesFields) throw unsupported('interlaced coding (MBAFF)');
  // A size at the limit may be coded up to 31 samples larger.
  checkVideoSize(Math.max(shown.width, 16 * columns - 31), Math.max(shown.height, 16 * rows - 31));
  if (shown.width * shown.height > maxPixels || (16 * columns - 31) * (16 * rows - 31) > maxPixels + 961) {
    throw new CodecError('limit-exceeded', `the size ${16 * columns}×${16 * rows} is past maxPixels, ${maxPixels}`);
  }
  if (referenceFrames > bufferFrames(HIGHEST_LEVEL, columns * rows)) {
    throw new CodecError(
      'limit-exceeded',
      `${referenceFrames} reference frames of this size are past the highest H.264 level`,
    );
  }
}

export function checkPicture(picture: PictureParameters): void {
  if (picture.hasSliceGroups) throw unsupported('slice groups (FMO)');
}

/** How the inputs start that people take for Annex B H.264, in hexadecimal. */
const LOOKALIKES: [RegExp, string][] = [
  [/^0{4,}01(40|46)01/, 'H.265 (HEVC)'],
  [/^0{4,}01b3/, 'MPEG-1 or MPEG-2 video'],
  [/^0{4,}01(b0|0000)/, 'MPEG-4 Part 2'],
  [/^.{8}66747970/, 'an MP4 or MOV file, whose packets must be taken out first'],
  [/^1a45dfa3/, 'a Matroska file, whose packets must be taken out first'],
];

/** The error for a stream that starts with `head` and has given no picture. */
export function noPicture(head: number[]): CodecError {
  const text = head.map((byte) => byte.toString(16).padStart(2, '0')).join('');
  const name = LOOKALIKES.find(([pattern]) => pattern.test(text))?.[1];
  if (name) return new CodecError('unsupported', `the stream is not H.264 but ${name}`);
  return new CodecError('invalid-data', 'the stream holds no H.264 picture with its parameter sets');
}
