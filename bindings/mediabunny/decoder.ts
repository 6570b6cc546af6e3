import { CustomVideoDecoder, type EncodedPacket, type VideoCodec, VideoSample } from 'mediabunny';
import { fitsVideoLimits } from '../core/limits.js';
import { H264Decoder } from '../h264/decode/decoder.js';
import type { H264Frame } from '../h264/decode/types.js';
import { profileOf } from './avc.js';

export class FieldcodecDecoder extends CustomVideoDecoder {
  private decoder: H264Decoder | undefined;
  /** In seconds, by timestamp in microseconds. */
  private readonly durations = new Map<number, number>();

  static override supports(
    codec: VideoCodec,
    { codec: name, codedWidth = 1, codedHeight = 1 }: VideoDecoderConfig,
  ): boolean {
    return codec === 'avc' && profileOf(name) !== undefined && fitsVideoLimits(codedWidth, codedHeight);
  }

  async init(): Promise<void> {
    this.decoder = await H264Decoder.create({ description: this.config.description as ArrayBuffer | undefined });
  }

  async decode({ data, timestamp, duration }: EncodedPacket): Promise<void> {
    this.durations.set(timestamp * 1e6, duration);
    this.deliver(await this.decoder?.decode({ data, timestamp: timestamp * 1e6 }));
  }

  async flush(): Promise<void> {
    this.deliver(await this.decoder?.flush());
    this.durations.clear();
  }

  close(): void {
    this.decoder?.close();
  }

  private deliver(frames: H264Frame[] = []): void {
    for (const { data, width, height, timestamp, colorSpace } of frames) {
      const duration = this.durations.get(timestamp);
      this.durations.delete(timestamp);
      this.onSample(
        new VideoSample(data, {
          format: 'I420',
          codedWidth: width,
          codedHeight: height,
          timestamp: timestamp / 1e6,
          duration,
          colorSpace: { ...this.config.colorSpace, ...colorSpace } as VideoColorSpaceInit,
          ...this.shownSize(width, height),
        }),
      );
    }
  }

  /** As in WebCodecs, a pixel that is not square stretches one side. */
  private shownSize(width: number, height: number): { displayWidth: number; displayHeight: number } {
    const { displayAspectWidth: across, displayAspectHeight: down } = this.config;
    const stretch = across && down ? (across * height) / (down * width) : 1;
    return {
      displayWidth: Math.round(width * Math.max(1, stretch)),
      displayHeight: Math.round(height / Math.min(1, stretch)),
    };
  }
}
