// Sources and sinks in memory, and small Y4M files.
import { ByteReader } from '../../bindings/formats/bytes.js';
import { Random } from './random.js';

/** With `random`, the bytes arrive in ragged pieces, as from a pipe. */
export function readerOf(bytes: Uint8Array, random?: Random) {
  let position = 0;
  return new ByteReader({
    size: random ? undefined : bytes.length,
    async read(target, least) {
      const piece = bytes.subarray(position, position + (random?.int(least, target.length) ?? target.length));
      target.set(piece);
      position += piece.length;
      return piece.length;
    },
  });
}

/** As a file on a disk. */
export function seekableReaderOf(bytes: Uint8Array) {
  let position = 0;
  async function readAt(start: number, target: Uint8Array) {
    const piece = bytes.subarray(start, start + target.length);
    target.set(piece);
    return piece.length;
  }
  const read = (target: Uint8Array) => readAt((position += target.length) - target.length, target);
  return new ByteReader({ size: bytes.length, read, readAt });
}

export function memorySink(seekable = true) {
  const sink = {
    seekable,
    bytes: Buffer.alloc(0),
    append: (bytes: Uint8Array) => sink.writeAt(sink.bytes.length, bytes),
    async writeAt(position: number, bytes: Uint8Array) {
      if (!seekable && position !== sink.bytes.length) throw new Error('a pipe cannot seek');
      sink.bytes = Buffer.concat([
        sink.bytes.subarray(0, position),
        bytes,
        sink.bytes.subarray(position + bytes.length),
      ]);
    },
  };
  return sink;
}

/** Copies of all of a source's frames. */
export async function readFrames(source) {
  const frames = [];
  for (let frame; (frame = await source.read());) {
    const { buffer, byteOffset, byteLength } = frame.data;
    frames.push({ ...frame, data: Buffer.from(new Uint8Array(buffer, byteOffset, byteLength)) });
  }
  return frames;
}

export function y4mFile(tags: string, frames: Uint8Array[], marker: (index: number) => string = () => 'FRAME') {
  const records = frames.flatMap((frame, index) => [Buffer.from(`${marker(index)}\n`), frame]);
  return Buffer.concat([Buffer.from(`YUV4MPEG2 ${tags}\n`), ...records]);
}

/** Samples that drift smoothly, with some noise. */
export function wavyFrames(count: number, samples: number, { bitDepth = 8, noise = 3, seed = 1 } = {}) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, time) => {
    const level = (index) => 128 + 60 * Math.sin(index / 9 + time / 3) + random.int(-noise * 16, noise * 16) / 16;
    const values = Array.from({ length: samples }, (_, index) => level(index) * 2 ** (bitDepth - 8));
    return Buffer.from((bitDepth > 8 ? Uint16Array : Uint8Array).from(values).buffer);
  });
}
