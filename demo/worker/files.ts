// A dropped file as frames, through the command line's readers.
import { CodecError, type Frame } from '../../bindings/core/index.js';
import { ByteReader, type ByteSource } from '../../bindings/formats/bytes.js';
import { fitVideo } from '../../bindings/formats/fit.js';
import { INPUT_FORMATS, SIGNATURE_BYTES } from '../../bindings/formats/input-formats.js';
import { packedBytes } from '../../bindings/formats/raw.js';
import { type FrameSource, framesPerSecond } from '../../bindings/formats/video.js';
import { toFrame } from '../../bindings/web/index.js';
import type { SourceInfo } from '../protocol.js';

type Warn = (message: string) => void;

export interface Source {
  info: SourceInfo;
  /** It never ends: `onRewind` tells that it starts again. Missing where the page sends the frames. */
  read?(onRewind: () => void): Promise<Frame | undefined>;
  close?(): void;
}

function bytesOf(file: File): ByteSource {
  let position = 0;
  async function readAt(start: number, target: Uint8Array): Promise<number> {
    const bytes = new Uint8Array(await file.slice(start, start + target.length).arrayBuffer());
    target.set(bytes);
    return bytes.length;
  }
  async function read(target: Uint8Array): Promise<number> {
    const count = await readAt(position, target);
    position += count;
    return count;
  }
  return { size: file.size, read, readAt };
}

async function openFrames(file: File, onWarning: Warn): Promise<FrameSource> {
  if (file.size === 0) throw new CodecError('truncated', 'it is empty');
  const reader = new ByteReader(bytesOf(file));
  const head = await reader.peek(SIGNATURE_BYTES);
  const format = INPUT_FORMATS.find(({ matches }) => matches(head));
  if (!format?.open)
    throw new CodecError('unsupported', format ? `${format.name} cannot be read` : 'its format is unknown');
  return fitVideo(await format.open(reader, { onWarning, asVideo: true }), { onWarning, oneSize: true });
}

/** A reader reuses its buffer, and a paused demo holds on to its frame. */
const copyOf = (frame: Frame | undefined): Frame | undefined =>
  frame && { ...frame, layout: undefined, data: new Uint8Array(packedBytes(frame)) };

function still(frame: Frame, aspect = frame.width / frame.height): Source {
  const { width, height, bitDepth = 8 } = frame;
  return { info: { width, height, aspect, bitDepth, frameRate: 0 }, read: async () => frame };
}

async function openOurselves(file: File, onWarning: Warn): Promise<Source> {
  let frames = await openFrames(file, onWarning);
  const { width, height, bitDepth, pixelAspect = [1, 1] } = frames.info;
  const aspect = (width * pixelAspect[0]) / (height * pixelAspect[1]);
  /** A file that breaks off plays as far as it goes. */
  const next = (): Promise<Frame | undefined> =>
    frames.read().then(copyOf, (error: Error) => void onWarning(error.message));
  const first = copyOf(await frames.read());
  if (!first) throw new CodecError('invalid-data', 'it holds no picture');
  const second = await next();
  // A camera's JPEG may carry a preview after it.
  if (second?.width !== width || second.height !== height) {
    frames.close?.();
    return still(first, aspect);
  }

  const ready = [first, second];
  return {
    info: { width, height, aspect, bitDepth, frameRate: framesPerSecond(frames.info) },
    async read(onRewind) {
      const frame = ready.shift() ?? (await next());
      if (frame) return frame;
      frames.close?.();
      frames = await openFrames(file, onWarning);
      onRewind();
      return next();
    },
    close: () => frames.close?.(),
  };
}

/** Pictures that only the browser reads, such as WebP, are left to it. */
export async function openFile(file: File, onWarning: Warn): Promise<Source> {
  try {
    return await openOurselves(file, onWarning);
  } catch (error) {
    if ((error as CodecError).code !== 'unsupported') throw error;
    return still(await toFrame(await createImageBitmap(file).catch(() => Promise.reject(error as Error))));
  }
}
