import { checkOption } from '../core/checks.js';
import { CodecError } from '../core/errors.js';
import { type Frame, resolveFrame } from '../core/frame.js';
import { FrameIntake } from '../core/frame-intake.js';
import type { Packet } from '../core/packet.js';
import { closeIfVideoFrame } from '../core/web-frames.js';
import type { FrameInput } from '../core/web-types.js';
import { BlobSink } from '../formats/blob-sink.js';
import { Mp4Writer } from '../formats/mp4-writer.js';
import { H264Encoder } from '../h264/encode/encoder.js';
import type { H264EncoderOptions } from '../h264/encode/options.js';
import { Timeline, TIMESCALE } from './timeline.js';

/** The options of `H264Encoder.create`. The size is by default the first frame's. */
export type Mp4EncodeOptions = Partial<H264EncoderOptions>;

type Frames = Iterable<FrameInput> | AsyncIterable<FrameInput> | ReadableStream<FrameInput>;

/** Not every browser's streams can be iterated. */
async function* readAll(stream: ReadableStream<FrameInput>): AsyncGenerator<FrameInput, void> {
  const reader = stream.getReader();
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

function iterate(frames: Frames): Iterable<FrameInput> | AsyncIterable<FrameInput> {
  if (typeof frames === 'object' && frames !== null && !ArrayBuffer.isView(frames)) {
    if ('getReader' in frames) return readAll(frames);
    if (Symbol.iterator in frames || Symbol.asyncIterator in frames) return frames;
  }
  return checkOption.fail('frames', frames, 'an array, an iterable or a ReadableStream of frames');
}

/** Encodes frames as H.264 in an MP4 file. Each is read before the next is asked for, and a `VideoFrame` is closed. */
export async function encodeMp4(frames: Frames, options: Mp4EncodeOptions = {}): Promise<Blob> {
  checkOption.object('options', options);
  const [sink, timeline, intake] = [new BlobSink(), new Timeline(), new FrameIntake()];
  let encoder: H264Encoder | undefined;
  const decoderConfig = (): VideoDecoderConfig => encoder?.decoderConfig as VideoDecoderConfig;
  const writer = new Mp4Writer(sink, { frameRate: TIMESCALE, decoderConfig });

  async function write(packets: Packet[]): Promise<void> {
    for (const packet of packets) await writer.write(timeline.place(packet));
  }

  async function encode(frame: Frame): Promise<void> {
    const size = resolveFrame(frame);
    const { width = size.width, height = size.height } = options;
    encoder ??= await H264Encoder.create({ ...options, width, height });
    await write(await encoder.encode(frame));
  }

  try {
    for await (const input of iterate(frames)) {
      const encoded = intake.take(input, encode);
      closeIfVideoFrame(input);
      await encoded;
    }
    if (!encoder) throw new CodecError('invalid-frame', 'there are no frames; an MP4 file needs at least one');
    await write(await encoder.flush());
    await writer.finish();
    return sink.toBlob('video/mp4');
  } finally {
    encoder?.close();
  }
}
