import { bitDepthOf, type Frame } from '../../core/frame.js';
import { usageError } from '../program.js';

export function withSensorDepth(frame: Frame, bitDepth: number | undefined): Frame {
  if (bitDepth === undefined || bitDepth === bitDepthOf(frame)) return frame;
  if (frame.format === 'GRAY16' && bitDepth > 8) return { ...frame, bitDepth };
  const found = `the input is ${frame.format} of ${bitDepthOf(frame)} bits`;
  throw usageError(`--bit-depth gives the 9 to 16 bits of a sensor whose counts are stored as 16-bit grey; ${found}`);
}
