// Every kind of output, known by its extension. Writers load on demand, so that start-up stays quick.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import type { Packet } from '../core/packet.js';
import type { ByteSink } from './bytes.js';
import { type ColorKind, DEFAULT_FRAME_RATE, framesPerSecond, type VideoInfo, type Writer } from './video.js';

/** What a writer may need to know besides the items themselves. */
export interface StreamDescription {
  video: VideoInfo;
  /** For packets: a value of `--codec`. */
  codec?: string;
  /** Ready once there is a packet. */
  decoderConfig?: () => VideoDecoderConfig;
}

export interface OutputFormat<Item> {
  /** Without the dot. The first is the format's name. */
  extensions: readonly string[];
  /** A file holds one picture, so a sequence needs numbered names. */
  onePicture?: boolean;
  /** All its frames have one size, whatever the codec. */
  oneSize?: boolean;
  /** It can hold each frame's time, and how the frames are to be turned. */
  hasTrackHeader?: boolean;
  /** The kind of colour that frames had best arrive in. */
  preferred?: ColorKind;
  open(sink: ByteSink, stream: StreamDescription): Promise<Writer<Item>>;
}

export interface PacketFormat extends OutputFormat<Packet> {
  /** The codecs it can hold. The first is the default. */
  codecs: readonly string[];
}

const FINE_TIMESCALE = 90_000;

async function openElementary(sink: ByteSink): Promise<Writer<Packet>> {
  return { write: (packet) => sink.append(packet.data) };
}

async function openMp4(sink: ByteSink, { video, decoderConfig }: StreamDescription): Promise<Writer<Packet>> {
  if (!decoderConfig) throw new CodecError('internal', 'MP4 needs a decoder configuration');
  const { Mp4Writer } = await import('./mp4-writer.js');
  // Frames with times of their own need fine ticks. A multiple of the rate keeps steady ones exact.
  const [frames] = video.frameRate ?? [DEFAULT_FRAME_RATE];
  const timescale = video.hasTimestamps ? frames * Math.ceil(FINE_TIMESCALE / frames) : undefined;
  const { orientation } = video;
  return new Mp4Writer(sink, { frameRate: framesPerSecond(video), timescale, orientation, decoderConfig });
}

async function openAvi(sink: ByteSink, { video, codec }: StreamDescription): Promise<Writer<Packet>> {
  const { AviWriter } = await import('./avi/writer.js');
  return new AviWriter(sink, video, codec === 'jpeg' ? 'jpeg' : 'mpeg4');
}

/** A name that says nothing, such as `-`, gets the first format that holds the codec. */
export const PACKET_FORMATS: readonly PacketFormat[] = [
  { extensions: ['264', 'h264', 'avc'], codecs: ['h264'], open: openElementary },
  { extensions: ['mp4'], codecs: ['h264'], open: openMp4, hasTrackHeader: true },
  { extensions: ['mjpeg', 'mjpg'], codecs: ['jpeg'], open: openElementary },
  { extensions: ['jpg', 'jpeg'], codecs: ['jpeg'], open: openElementary, onePicture: true },
  { extensions: ['m4v'], codecs: ['mpeg4'], open: openElementary },
  { extensions: ['avi'], codecs: ['mpeg4', 'jpeg'], open: openAvi, oneSize: true },
  { extensions: ['fcw'], codecs: ['wavelet'], open: openElementary },
];

type OpenFrames = OutputFormat<Frame>['open'];

/** Frames in a pixel format that the file cannot hold are converted to its preferred kind of colour. */
function frameFormat(extensions: string[], preferred: ColorKind, holds: RegExp, open: OpenFrames): OutputFormat<Frame> {
  return {
    extensions,
    preferred,
    async open(sink, stream) {
      const writer = await open(sink, stream);
      const fit = async (frame: Frame): Promise<Frame> =>
        holds.test(frame.format) ? frame : (await import('./convert.js')).convertFrame(frame, preferred);
      return { write: async (frame) => writer.write(await fit(frame)) };
    },
  };
}

const openY4m: OpenFrames = async (sink, { video }) => (await import('./y4m.js')).y4mWriter(sink, video);
const openRaw: OpenFrames = async (sink) => (await import('./raw.js')).rawWriter(sink);
const openPnm: OpenFrames = async (sink) => (await import('./pnm.js')).pnmWriter(sink);
const openPng: OpenFrames = async (sink) => (await import('./png.js')).pngWriter(sink);

/** A name that says nothing gets the first. */
export const FRAME_FORMATS: readonly OutputFormat<Frame>[] = [
  { ...frameFormat(['y4m'], 'yuv', /^(I4|GRAY)/, openY4m), oneSize: true },
  frameFormat(['yuv'], 'yuv', /^(I4|NV12|GRAY)/, openRaw),
  { ...frameFormat(['pgm'], 'gray', /^GRAY/, openPnm), onePicture: true },
  { ...frameFormat(['ppm'], 'rgb', /^RGB$/, openPnm), onePicture: true },
  { ...frameFormat(['pnm'], 'rgb', /^(GRAY|RGB$)/, openPnm), onePicture: true },
  { ...frameFormat(['png'], 'rgb', /^(GRAY|RGB$)/, openPng), onePicture: true },
];
