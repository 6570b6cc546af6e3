// Frames stored as they lie in memory: headerless files, and the body of a Y4M file.
import { CodecError } from '../core/errors.js';
import { copyRows, type Frame, type FrameShape, packedSize, PIXEL_FORMATS, resolveFrame } from '../core/frame.js';
import { checkVideoSize } from '../core/limits.js';
import type { ByteReader, ByteSink } from './bytes.js';
import { describeShape, type FrameSource, type VideoInfo, type Writer } from './video.js';

export type RawFormat = Pick<Required<FrameShape>, 'format' | 'bitDepth'> & Pick<Frame, 'colorSpace'>;

/** FFmpeg's names for the same layouts, without their depth. */
const ALIASES = new Map<string, FrameShape['format']>([
  ['YUV420P', 'I420'],
  ['YUV422P', 'I422'],
  ['YUV444P', 'I444'],
  ['RGB24', 'RGB'],
  ['RGB0', 'RGBA'],
  ['BGR0', 'BGRA'],
  ['GRAY', 'GRAY8'],
]);

/** Reads `I420`, `I420P10`, `yuv422p10le`, `gray14le` and the like, in either case. */
export function parseRawFormat(text: string): RawFormat | undefined {
  const name = text.toUpperCase();
  const format = ALIASES.get(name) ?? PIXEL_FORMATS.find((known) => known === name);
  if (format) return { format, bitDepth: format === 'GRAY16' ? 16 : 8 };
  const fullRange = /^YUVJ(420|422|444)P$/.exec(name);
  if (fullRange)
    return { format: `I${fullRange[1]}` as FrameShape['format'], bitDepth: 8, colorSpace: { fullRange: true } };
  if (name === 'RGB48LE') return { format: 'RGB', bitDepth: 16 };
  const deep = /^(?:(?:I|YUV)(420|422|444)P|GRAY)(9|1[0-6])(?:LE)?$/.exec(name);
  if (!deep) return undefined;
  return { format: deep[1] ? (`I${deep[1]}` as FrameShape['format']) : 'GRAY16', bitDepth: Number(deep[2]) };
}

/** Reads frame `index` into `buffer` and returns its samples, or undefined at a clean end. */
type ReadFrame = (buffer: Uint8Array, index: number) => Promise<Uint8Array | undefined>;

/** Two buffers take turns, so that the next frame is read while the caller works on this one. */
export function readAhead(info: VideoInfo, bufferBytes: number, readFrame: ReadFrame): FrameSource {
  const { format, width, height, bitDepth, colorSpace } = info;
  const buffers: Uint8Array[] = [];
  let index = 0;
  let pending: ReturnType<ReadFrame> | undefined;
  const startRead = (): ReturnType<ReadFrame> =>
    readFrame((buffers[index % 2] ??= new Uint8Array(bufferBytes)), index++);
  return {
    info,
    async read() {
      const data = await (pending ?? startRead());
      if (!data) return undefined;
      pending = startRead();
      // A failure belongs to the next call, which may never come.
      pending.catch(() => undefined);
      return { format, width, height, bitDepth, colorSpace, data };
    },
  };
}

/** How many frames of this length the rest of a file has room for. */
export function countRecords(reader: ByteReader, recordBytes: number): Partial<VideoInfo> {
  if (reader.size === undefined) return {};
  const records = (reader.size - reader.position) / recordBytes;
  return { expectedFrames: Math.floor(records), fillsFile: Number.isInteger(records) };
}

export function cutOffError(reader: ByteReader, index: number, detail: string): CodecError {
  return new CodecError('truncated', `cut off at byte ${reader.position}, inside frame ${index + 1} (${detail})`);
}

export function openRaw(reader: ByteReader, shape: Required<FrameShape>): FrameSource {
  checkVideoSize(shape.width, shape.height);
  const frameBytes = packedSize(shape);
  return readAhead({ ...shape, ...countRecords(reader, frameBytes) }, frameBytes, async (buffer, index) => {
    const count = await reader.read(buffer);
    if (count === frameBytes) return buffer;
    if (count === 0) return undefined;
    throw cutOffError(reader, index, `${count} of ${frameBytes} bytes; is it really ${describeShape(shape)}?`);
  });
}

/** A frame's samples with no gaps, copied only if it has any. */
export function packedBytes(frame: Frame): Uint8Array {
  const { bytes, planes } = resolveFrame(frame);
  if (!frame.layout) return bytes.subarray(0, packedSize(frame));
  const packed = new Uint8Array(packedSize(frame));
  let end = 0;
  for (const { offset, stride, width, height, bytesPerPixel } of planes) {
    const rowBytes = width * bytesPerPixel;
    copyRows(bytes, { offset, stride }, packed, { offset: end, stride: rowBytes }, rowBytes, height);
    end += rowBytes * height;
  }
  return packed;
}

export function rawWriter(sink: ByteSink): Writer<Frame> {
  return { write: (frame) => sink.append(packedBytes(frame)) };
}
