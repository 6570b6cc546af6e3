// Every kind of output, known by its extension. Writers load on demand, so that start-up stays quick.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import type { Packet } from '../core/packet.js';
import type { ByteSink } from './bytes.js';
import { framesPerSecond, type VideoInfo, type Writer } from './video.js';

/** What a writer may need to know besides the items themselves. */
export interface StreamDescription {
  video: VideoInfo;
  /** Ready once there is a packet. */
  decoderConfig?: () => VideoDecoderConfig;
}

export interface OutputFormat<Item> {
  /** Without the dot. The first is the format's name. */
  extensions: readonly string[];
  /** A file holds one picture, so a sequence needs numbered names. */
  onePicture?: boolean;
  open(sink: ByteSink, stream: StreamDescription): Promise<Writer<Item>>;
}

export interface PacketFormat extends OutputFormat<Packet> {
  /** The codecs it can hold. The first is the default. */
  codecs: readonly string[];
}

async function openElementary(sink: ByteSink): Promise<Writer<Packet>> {
  return { write: (packet) => sink.append(packet.data) };
}

async function openMp4(sink: ByteSink, { video, decoderConfig }: StreamDescription): Promise<Writer<Packet>> {
  if (!decoderConfig) throw new CodecError('internal', 'MP4 needs a decoder configuration');
  const { Mp4Writer } = await import('./mp4-writer.js');
  return new Mp4Writer(sink, { frameRate: framesPerSecond(video), decoderConfig });
}

/** A name that says nothing, such as `-`, gets the first format that holds the codec. */
export const PACKET_FORMATS: readonly PacketFormat[] = [
  { extensions: ['264', 'h264', 'avc'], codecs: ['h264'], open: openElementary },
  { extensions: ['mp4'], codecs: ['h264'], open: openMp4 },
];

/** A name that says nothing gets the first. */
export const FRAME_FORMATS: readonly OutputFormat<Frame>[] = [
  { extensions: ['y4m'], open: async (sink, { video }) => (await import('./y4m.js')).y4mWriter(sink, video) },
  { extensions: ['yuv', 'raw'], open: async (sink) => (await import('./raw.js')).rawWriter(sink) },
];
