import { bitDepthOf, type Frame } from '../../core/frame.js';
import type { Stretcher } from '../../formats/stretch.js';
import type { SourceFrame, VideoInfo } from '../../formats/video.js';
import { usageError } from '../program.js';
import { warn } from '../terminal.js';
import type { CodecFlags } from './flags.js';

export function withSensorDepth(frame: Frame, bitDepth: number | undefined): Frame {
  if (bitDepth === undefined || bitDepth === bitDepthOf(frame)) return frame;
  if (frame.format === 'GRAY16' && bitDepth > 8) return { ...frame, bitDepth };
  const found = `the input is ${frame.format} of ${bitDepthOf(frame)} bits`;
  throw usageError(`--bit-depth gives the 9 to 16 bits of a sensor whose counts are stored as 16-bit grey; ${found}`);
}

/** Readies frames for an 8-bit video codec. */
export function countsToLight({ format }: VideoInfo, flags: CodecFlags): (frame: SourceFrame) => Promise<Frame> {
  const { range, bitDepth } = flags;
  if ((range ?? bitDepth) !== undefined && format !== 'GRAY16') {
    throw usageError(`--range and --bit-depth are for counts stored as 16-bit grey; the input is ${format}`);
  }
  if (range && range[0] === range[1])
    throw usageError('the two counts of --range are black and white, and must differ');
  let stretcher: Stretcher | undefined;
  return async (frame) => {
    if (frame.format !== 'GRAY16') return frame;
    stretcher ??= new (await import('../../formats/stretch.js')).Stretcher({ range, bitDepth, onWarning: warn });
    return stretcher.stretch(frame);
  };
}
