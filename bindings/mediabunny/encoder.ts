import { CustomVideoEncoder, EncodedPacket, type VideoCodec, type VideoSample } from 'mediabunny';
import type { Frame } from '../core/frame.js';
import { fitsVideoLimits } from '../core/limits.js';
import type { Packet } from '../core/packet.js';
import { copyFrame, readFrame } from '../core/web-frames.js';
import { H264Encoder } from '../h264/encode/encoder.js';
import type { H264EncoderOptions } from '../h264/encode/options.js';
import { descriptionOf, profileOf, withLengths } from './avc.js';

/** What WebCodecs assumes. */
const DEFAULT_FRAME_RATE = 30;

type FrameOptions = VideoEncoderEncodeOptions & { avc?: { quantizer?: number | null } };

async function frameOf(sample: VideoSample): Promise<Frame> {
  return copyFrame(sample) ?? readFrame(sample.toCanvasImageSource());
}

export class FieldcodecEncoder extends CustomVideoEncoder {
  /** What WebCodecs' configuration cannot say. */
  static tuning: Pick<H264EncoderOptions, 'preset' | 'threads'> = {};

  private encoder: H264Encoder | undefined;
  /** The first frame's quantiser, if the rate is set that way. */
  private qp: number | undefined;
  /** Frames go through the encoder numbered, so that their times in seconds come back exact. */
  private readonly times = new Map<number, [timestamp: number, duration: number]>();
  private frames = 0;
  private isDescribed = false;

  static override supports(codec: VideoCodec, config: VideoEncoderConfig): boolean {
    const isPlain = config.alpha !== 'keep' && (config.scalabilityMode ?? 'L1T1') === 'L1T1';
    return (
      codec === 'avc' &&
      isPlain &&
      profileOf(config.codec) !== undefined &&
      fitsVideoLimits(config.width, config.height)
    );
  }

  /** The encoder waits for the first frame, which brings the quantiser and may tell the frame rate. */
  init(): void {}

  async encode(sample: VideoSample, { keyFrame, avc }: FrameOptions): Promise<void> {
    const quantizer = this.config.bitrateMode === 'quantizer' ? (avc?.quantizer ?? undefined) : undefined;
    const encoder = (this.encoder ??= await this.start(sample, quantizer));
    const { width, height } = this.config;
    const change = quantizer === undefined || this.qp === undefined ? 0 : quantizer - this.qp;
    const qpOffsets = change ? new Int8Array(Math.ceil(width / 16) * Math.ceil(height / 16)).fill(change) : undefined;
    const timestamp = this.frames++;
    this.times.set(timestamp, [sample.timestamp, sample.duration]);
    this.deliver(await encoder.encode({ ...(await frameOf(sample)), timestamp }, { keyFrame, qpOffsets }));
  }

  async flush(): Promise<void> {
    this.deliver((await this.encoder?.flush()) ?? []);
  }

  close(): void {
    this.encoder?.close();
  }

  private start({ duration }: VideoSample, qp: number | undefined): Promise<H264Encoder> {
    const { codec, width, height, displayWidth = width, displayHeight = height } = this.config;
    const { framerate, bitrate, bitrateMode, latencyMode } = this.config;
    this.qp = qp;
    return H264Encoder.create({
      ...FieldcodecEncoder.tuning,
      ...(bitrateMode === 'quantizer' || bitrate === undefined ? { qp } : { bitrate, bitrateMode }),
      width,
      height,
      frameRate: framerate ?? (duration > 0 ? 1 / duration : DEFAULT_FRAME_RATE),
      pixelAspect: [displayWidth * height, displayHeight * width],
      profile: profileOf(codec),
      latency: latencyMode,
    });
  }

  private deliver(packets: Packet[]): void {
    for (const { data, type, timestamp: number } of packets) {
      const [timestamp, duration] = this.times.get(number) as [number, number];
      this.times.delete(number);
      const decoderConfig = this.isDescribed
        ? undefined
        : { ...this.encoder?.decoderConfig, description: descriptionOf(data) };
      this.isDescribed = true;
      const packet = new EncodedPacket(withLengths(data), type, timestamp, duration);
      this.onPacket(packet, { decoderConfig } as EncodedVideoChunkMetadata);
    }
  }
}
