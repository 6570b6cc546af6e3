// Each codec behind one interface. Every frame is finished before the next starts, as on a live link.
import type { Frame, Packet, Region } from '../../bindings/core/index.js';
import { H264Decoder, H264Encoder, type H264Preset } from '../../bindings/h264/index.js';
import { decodeJpeg, encodeJpeg } from '../../bindings/jpeg/index.js';
import { Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import type { Vector } from '../../bindings/tracker/index.js';
import { decodeWavelet, readWaveletHeader, WaveletEncoder } from '../../bindings/wavelet/index.js';
import type { CodecName } from '../protocol.js';

export interface CoderOptions {
  width: number;
  height: number;
  frameRate: number;
  bitrate: number;
  isStill: boolean;
  schedule: string;
  onWarning(message: string): void;
}

export interface Coder {
  encode(frame: Frame, regions: Region[], globalMotion: Vector | undefined): Promise<Packet>;
  /** Undefined where the packet only repeats the frame before. */
  decode(data: Uint8Array): Promise<Frame | undefined>;
  /** The start of a packet, if that can be decoded alone. */
  cut?(data: Packet['data'], share: number): Packet['data'];
  decoderConfig?(): VideoDecoderConfig;
  smallTargetStrength?: number;
  close?(): void;
}

export interface CoderKind {
  create(options: CoderOptions): Promise<Coder>;
  /** As the file writers know it. */
  codec: string;
  extensions: [still: string, video: string];
  keepsCounts?: boolean;
}

/** A still is one second of one frame, which may fill the whole buffer. */
const rateOf = ({ bitrate, isStill }: CoderOptions): object => ({
  bitrate,
  ...(isStill && { buffer: bitrate, gop: 1 }),
});

function videoCoder(encoder: H264Encoder | Mpeg4Encoder, decoder: H264Decoder | Mpeg4Decoder): Coder {
  return {
    async encode(frame, regions, globalMotion) {
      return [...(await encoder.encode(frame, { regions, globalMotion })), ...(await encoder.flush())][0];
    },
    decode: async (data) => (await decoder.decode({ data })).at(-1),
    close() {
      encoder.close();
      decoder.close();
    },
  };
}

const h264 = (preset: H264Preset): CoderKind => ({
  codec: 'h264',
  extensions: ['mp4', 'mp4'],
  async create(options) {
    const { width, height, frameRate, onWarning } = options;
    const schedule = options.schedule as 'single';
    const encoder = await H264Encoder.create({
      ...{ width, height, frameRate, onWarning, schedule, preset, ...rateOf(options) },
      latency: 'realtime',
    });
    const decoderConfig = (): VideoDecoderConfig => encoder.decoderConfig as VideoDecoderConfig;
    return { ...videoCoder(encoder, await H264Decoder.create()), decoderConfig };
  },
});

async function createMpeg4(options: CoderOptions): Promise<Coder> {
  const { width, height, frameRate, onWarning } = options;
  const schedule = options.schedule as 'single';
  const encoder = await Mpeg4Encoder.create({ width, height, frameRate, onWarning, schedule, ...rateOf(options) });
  return { ...videoCoder(encoder, await Mpeg4Decoder.create()), smallTargetStrength: encoder.smallTargetStrength };
}

async function createJpeg({ bitrate, frameRate, onWarning }: CoderOptions): Promise<Coder> {
  const maxBytes = Math.ceil(bitrate / frameRate / 8);
  return {
    async encode(frame, regions) {
      return {
        type: 'key',
        timestamp: 0,
        duration: 0,
        data: await encodeJpeg(frame, { maxBytes, regions, onWarning }),
      };
    },
    decode: (data) => decodeJpeg(data, { format: 'YUV' }),
  };
}

async function createWavelet({ bitrate, frameRate, schedule, onWarning }: CoderOptions): Promise<Coder> {
  // With one frame in flight, two workers have work only if its even and odd rows are coded apart.
  const fieldCoding = schedule === 'fields';
  const encoder = await WaveletEncoder.create({
    bitrate,
    frameRate,
    onWarning,
    fieldCoding,
    schedule: schedule as 'single',
  });
  return {
    encode: async (frame, regions) => [...(await encoder.encode(frame, { regions })), ...(await encoder.flush())][0],
    decode: (data) => decodeWavelet(data),
    cut: (data, share) =>
      data.subarray(0, Math.max(readWaveletHeader(data).headerBytes, Math.round(share * data.length))),
    close: () => encoder.close(),
  };
}

export const CODERS: Record<CodecName, CoderKind> = {
  h264: h264('balanced'),
  baseline: h264('fastest'),
  mpeg4: { create: createMpeg4, codec: 'mpeg4', extensions: ['avi', 'avi'] },
  jpeg: { create: createJpeg, codec: 'jpeg', extensions: ['jpg', 'avi'], keepsCounts: true },
  wavelet: { create: createWavelet, codec: 'wavelet', extensions: ['fcw', 'fcw'], keepsCounts: true },
};
