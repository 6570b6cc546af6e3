// The options that say how many bits to spend.
import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import type { VideoSettings } from '../../core/video-options.js';
import type { H264EncoderOptions, H264Profile } from './options.js';

const DEFAULT_CRF = 23;
/** A shorter buffer cannot keep the link busy. */
const LEAST_DEFAULT_FRAMES = 5;
const MAX_BUFFER_BITS = 4e9;
/** The least that assembly/h264/encode can make of a key frame: its headers, and each macroblock in CAVLC or CABAC. */
const LEAST_KEY_BITS = { headers: 640, cavlc: 10, cabac: 1 };
/** The same for a frame that repeats the last. */
const LEAST_FRAME_BITS = { headers: 112, cabac: 0.06 };

export interface RateSettings {
  rateMode: 'crf' | 'qp' | 'variable' | 'constant';
  /** The value of `crf` or of `qp`. */
  quantiser: number;
  /** The size that was asked for, if any. */
  buffer: number | undefined;
  leastKeyBits: number;
  leastBitrate: number;
}

/** The buffer's size at a bitrate. */
export function bufferAt(bitrate: number, { buffer, leastKeyBits, frameRate }: RateSettings & VideoSettings): number {
  return Math.floor(
    Math.min(
      MAX_BUFFER_BITS,
      buffer ?? Math.max(bitrate, (LEAST_DEFAULT_FRAMES * bitrate) / frameRate, 3 * leastKeyBits),
    ),
  );
}

/** A buffer smaller than a frame's share would leave the link idle. */
export function checkBitrate(
  bitrate: number,
  { buffer, leastBitrate, frameRate }: RateSettings & VideoSettings,
): number {
  checkOption.number('bitrate', bitrate, 1000, 2e9);
  if (bitrate < leastBitrate)
    checkOption.fail('bitrate', bitrate, `at least ${leastBitrate} at this size, frame rate and gop`);
  if (buffer !== undefined && buffer < bitrate / frameRate) {
    checkOption.fail(
      'buffer',
      buffer,
      `at least ${Math.ceil(bitrate / frameRate)} bits, to hold a frame's share of the bitrate`,
    );
  }
  return Math.round(bitrate);
}

export function resolveRate(options: H264EncoderOptions, video: VideoSettings, profile: H264Profile): RateSettings {
  const { crf, qp, bitrate, buffer, bitrateMode } = options;
  if (crf !== undefined && (qp ?? bitrate) !== undefined) {
    throw new CodecError('invalid-option', `crf and ${qp === undefined ? 'bitrate' : 'qp'} are both given; choose one`);
  }
  if (bitrate === undefined && (buffer ?? bitrateMode) !== undefined) {
    throw new CodecError(
      'invalid-option',
      `${buffer === undefined ? 'bitrateMode' : 'buffer'} is given without bitrate; it needs one`,
    );
  }
  const macroblocks = video.columns * video.rows;
  const isCavlc = profile === 'baseline';
  const leastFrameBits = LEAST_FRAME_BITS.headers + (isCavlc ? 0 : LEAST_FRAME_BITS.cabac * macroblocks);
  const leastKeyBits = LEAST_KEY_BITS.headers + macroblocks * (isCavlc ? LEAST_KEY_BITS.cavlc : LEAST_KEY_BITS.cabac);
  const rate: RateSettings = {
    rateMode:
      bitrate !== undefined
        ? checkOption.choice('bitrateMode', bitrateMode ?? 'variable', ['variable', 'constant'])
        : qp === undefined
          ? 'crf'
          : 'qp',
    quantiser:
      qp === undefined ? checkOption.number('crf', crf ?? DEFAULT_CRF, 0, 51) : checkOption.integer('qp', qp, 0, 51),
    buffer: buffer === undefined ? undefined : checkOption.finite('buffer', buffer),
    leastKeyBits,
    leastBitrate: Math.ceil(1.5 * (leastFrameBits + leastKeyBits / video.gop) * video.frameRate),
  };
  if (bitrate !== undefined) checkBitrate(bitrate, { ...video, ...rate });
  if (buffer !== undefined && buffer < rate.leastKeyBits) {
    checkOption.fail(
      'buffer',
      buffer,
      `at least ${rate.leastKeyBits} bits, to hold the smallest key frame of this size`,
    );
  }
  return rate;
}
