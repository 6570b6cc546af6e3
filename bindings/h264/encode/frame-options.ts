// The options of one frame.
import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import { writeQpOffsets } from '../../core/qp-offsets.js';
import type { Region } from '../../core/region.js';
import { writeRegionPayload } from '../../core/region-payload.js';
import type { H264EncodeOptions, Settings } from './options.js';
import { checkBitrate } from './rate-options.js';

/** As many as `USER_DATA_BYTES` of assembly/h264/encode/frames.ts is sure to hold. */
const MAX_SENT_REGIONS = 256;
/** The start code, header, type, size and stop bit of an SEI message that large. */
const MESSAGE_BYTES = 24;
/** In pixels; no vector is longer. */
const MAX_MOTION = 512;

export interface FrameRequest {
  forcesKey: boolean;
  bitrate: number | undefined;
  qpOffsets: Int8Array | undefined;
  userData: Uint8Array;
  /** The vector that global motion suggests, in quarter samples. */
  pan: [x: number, y: number];
}

function panOf(motion: H264EncodeOptions['globalMotion']): [number, number] {
  if (motion === undefined) return [0, 0];
  checkOption.object('globalMotion', motion, ['x', 'y']);
  const quarters = (axis: 'x' | 'y'): number => {
    const pixels = checkOption.finite(`globalMotion.${axis}`, motion[axis]);
    return Math.round(-4 * Math.max(-MAX_MOTION, Math.min(MAX_MOTION, pixels)));
  };
  return [quarters('x'), quarters('y')];
}

/** Carries the first regions, as many as keep the unit within any limit on slices. */
function userDataOf(regions: readonly Region[], { maxSliceBytes }: Settings): Uint8Array {
  // Emulation prevention adds at most half.
  const room = maxSliceBytes ? (maxSliceBytes - MESSAGE_BYTES) / 1.5 : Infinity;
  for (let count = Math.min(regions.length, MAX_SENT_REGIONS); count > 0; count = Math.floor(0.9 * count)) {
    const payload = writeRegionPayload(regions.slice(0, count));
    if (payload.length <= room) return payload;
  }
  return new Uint8Array();
}

/** `map` is room for a QP offset for each macroblock. */
export function resolveFrameOptions(options: H264EncodeOptions, settings: Settings, map: Int8Array): FrameRequest {
  checkOption.object('options', options, ['keyFrame', 'regions', 'qpOffsets', 'globalMotion', 'bitrate']);
  const { bitrate, regions } = options;
  if (bitrate !== undefined && settings.bitrate === 0) {
    throw new CodecError('invalid-option', 'bitrate can change only in an encoder that was created with one');
  }
  return {
    forcesKey: checkOption.boolean('keyFrame', options.keyFrame ?? false),
    bitrate: bitrate === undefined ? undefined : checkBitrate(bitrate, settings),
    qpOffsets: writeQpOffsets(map, options, settings) ? map : undefined,
    userData: userDataOf(regions ?? [], settings),
    pan: panOf(options.globalMotion),
  };
}
