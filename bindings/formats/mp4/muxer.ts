// One H.264 track through mediabunny's muxer.
import { EncodedPacket, EncodedVideoPacketSource, Mp4OutputFormat, Output, StreamTarget } from 'mediabunny';
import type { IsobmffOutputFormatOptions, StreamTargetChunk } from 'mediabunny';
import type { Packet } from '../../core/packet.js';
import type { Orientation } from '../video.js';

export type MuxerOptions = IsobmffOutputFormatOptions;
export type WriteChunk = (chunk: StreamTargetChunk) => unknown;

export interface Mp4Track {
  frameRate: number;
  /** Ticks a second. Default: the fewest that suit the frame rate. */
  timescale?: number;
  orientation?: Orientation;
  /** Read when the first packet is written. */
  decoderConfig(): VideoDecoderConfig;
}

export class Mp4Muxer {
  private constructor(
    private readonly output: Output,
    private readonly packets: EncodedVideoPacketSource,
    private readonly track: Mp4Track,
    readonly fragmented: boolean,
  ) {}

  static async start(track: Mp4Track, options: MuxerOptions, write?: WriteChunk): Promise<Mp4Muxer> {
    const target = new StreamTarget(new WritableStream({ write: (chunk) => void write?.(chunk) }));
    const output = new Output({ format: new Mp4OutputFormat(options), target });
    const packets = new EncodedVideoPacketSource('avc');
    // The muxer takes its timescale from the frame rate.
    output.addVideoTrack(packets, { frameRate: track.timescale ?? track.frameRate, ...track.orientation });
    // Without the time of day, the same input gives the same file.
    output.setMetadataTags({ creationTime: null });
    await output.start();
    return new Mp4Muxer(output, packets, track, options.fastStart === 'fragmented');
  }

  /** Takes Annex B. */
  add({ data, type, timestamp, duration }: Packet): Promise<void> {
    const metadata = type === 'key' ? { decoderConfig: this.track.decoderConfig() } : undefined;
    return this.packets.add(new EncodedPacket(data, type, timestamp / 1e6, duration / 1e6), metadata);
  }

  finish(): Promise<void> {
    return this.output.finalize();
  }
}
