import { type ColorSpace, matrixForSize } from './color-space.js';
import { CodecError } from './errors.js';
import { type CheckedFrame, isGray, isRgb } from './frame.js';

/** The colour space of a Y'CbCr stream, from the caller's choice and then from its first frame. */
export function streamColorSpace(chosen: ColorSpace, frame: CheckedFrame): ColorSpace {
  const { matrix, fullRange, ...light } = frame.colorSpace;
  if (isRgb(frame.format)) {
    // Players that ignore the tags guess the matrix from the size, so this choice is right for them too.
    const guessed = matrixForSize(frame.width, frame.height);
    return { primaries: 'bt709', transfer: 'iec61966-2-1', ...light, matrix: guessed, fullRange: false, ...chosen };
  }
  if (matrix === 'rgb' && !isGray(frame.format)) {
    throw new CodecError('unsupported', `frame.colorSpace.matrix is "rgb" on ${frame.format}; pass RGB, RGBA or BGRA`);
  }
  const given = matrix === undefined || matrix === 'rgb' ? light : { ...light, matrix };
  // Colour may follow grey, as in a folder of pictures. BT.601 suits JPEG's planes, and RGB is converted to it.
  const usual: ColorSpace = isGray(frame.format) ? { matrix: 'smpte170m' } : {};
  return { ...usual, ...given, fullRange: fullRange ?? isGray(frame.format), ...chosen };
}
