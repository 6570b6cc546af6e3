// PNG through pngjs, which needs Node. The chunks are gathered here, so that limits are checked before it allocates
// and several pictures can follow each other in a pipe.
import { PNG } from 'pngjs';
import { CodecError } from '../core/errors.js';
import { bitDepthOf, type Frame, isGray } from '../core/frame.js';
import { asciiText, type ByteReader, type ByteSink, hasAscii, viewOf } from './bytes.js';
import { inflate } from './inflate.js';
import { checkPictureSize, copySamples, damagedFile, keepChannels, pictureFrame, rescale } from './picture.js';
import type { Samples } from './picture.js';
import type { ReadOptions, Writer } from './video.js';

const SIGNATURE = '\x89PNG\r\n\x1a\n';
/** Length and type before a chunk's data, and a checksum after it. */
const [CHUNK_HEAD, CHUNK_TAIL] = [8, 4];
const MAX_FILE_BYTES = 2 ** 30;
/** Each costs far more to keep than its twelve bytes. */
const MAX_CHUNKS = 2 ** 18;
/** By colour type. */
const CHANNELS: Record<number, number | undefined> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
/** The first column and row of each Adam7 pass, then its steps across and down. */
// prettier-ignore
const PASSES = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];

const typeOf = (chunk: Uint8Array): string => asciiText(chunk.subarray(4, CHUNK_HEAD));
const dataOf = (chunk: Uint8Array): Uint8Array => chunk.subarray(CHUNK_HEAD, -CHUNK_TAIL);

async function readChunk(reader: ByteReader, pictureStart: number): Promise<Uint8Array> {
  const head = await reader.peek(CHUNK_HEAD);
  const length = CHUNK_HEAD + (head.length < CHUNK_HEAD ? 0 : viewOf(head).getUint32(0)) + CHUNK_TAIL;
  if (reader.position + length - pictureStart > MAX_FILE_BYTES) {
    throw damagedFile('PNG', `the chunk at byte ${reader.position} goes past the limit of 1 GiB`);
  }
  const chunk = await reader.readUpTo(length);
  if (chunk.length === length) return chunk;
  throw new CodecError('truncated', `cut off at byte ${reader.position}, inside a PNG picture`);
}

/** The length of the filtered rows, from the IHDR chunk. */
function inflatedBytes(chunk: Uint8Array, options: ReadOptions): number {
  const header = dataOf(chunk);
  if (typeOf(chunk) === 'CgBI') throw new CodecError('unsupported', "Apple's CgBI variant of PNG cannot be read");
  if (typeOf(chunk) !== 'IHDR' || header.length !== 13) throw damagedFile('PNG', 'it does not start with IHDR');
  const [width, height] = [viewOf(header).getUint32(0), viewOf(header).getUint32(4)];
  checkPictureSize(width, height, options);
  const [depth, colorType, , , interlaced] = header.subarray(8);
  const channels = CHANNELS[colorType];
  if (!channels || ![1, 2, 4, 8, 16].includes(depth))
    throw damagedFile('PNG', `colour type ${colorType}, depth ${depth}`);
  return (interlaced ? PASSES : [[0, 0, 1, 1]]).reduce((total, [x, y, across, down]) => {
    const [columns, rows] = [Math.ceil((width - x) / across), Math.ceil((height - y) / down)];
    return total + (columns > 0 ? rows * (1 + Math.ceil((columns * channels * depth) / 8)) : 0);
  }, 0);
}

/** pngjs would heed a second header, whose size has not been checked, and keep a palette of any length. */
function checkChunk(chunk: Uint8Array, earlier: ReadonlySet<string>): void {
  const type = typeOf(chunk);
  if (type === 'IHDR' || (type === 'PLTE' && earlier.has(type))) throw damagedFile('PNG', `it has a second ${type}`);
  if (type === 'PLTE' && dataOf(chunk).length > 3 * 256) throw damagedFile('PNG', 'its palette has over 256 colours');
}

function hasTransparency(rgba: Samples, peak: number): boolean {
  for (let index = 3; index < rgba.length; index += 4) if (rgba[index] !== peak) return true;
  return false;
}

async function readPicture(reader: ByteReader, options: ReadOptions): Promise<Frame> {
  const start = reader.position;
  const signature = new Uint8Array(SIGNATURE.length);
  await reader.read(signature);
  if (!hasAscii(signature, SIGNATURE)) throw damagedFile('PNG', 'its signature is changed, as by a transfer as text');
  const chunks = [await readChunk(reader, start)];
  const expectedBytes = inflatedBytes(chunks[0], options);
  const types = new Set<string>();
  for (let count = 1; !types.has('IEND'); count++) {
    if (count === MAX_CHUNKS) throw new CodecError('limit-exceeded', `a PNG picture may have ${MAX_CHUNKS} chunks`);
    const chunk = await readChunk(reader, start);
    checkChunk(chunk, types);
    types.add(typeOf(chunk));
    // Only critical chunks go on: given tRNS, pngjs would blacken the transparent colour.
    if (/^[A-Z]/.test(typeOf(chunk))) chunks.push(chunk);
  }
  // pngjs neither bounds this nor notices when it is short.
  const actualBytes = await inflate(chunks.filter((chunk) => typeOf(chunk) === 'IDAT').map(dataOf), expectedBytes);
  if (actualBytes !== expectedBytes) throw damagedFile('PNG', 'the amount of pixel data does not fit its size');

  const deep = dataOf(chunks[0])[8] === 16;
  const { width, height, color, alpha, data } = PNG.sync.read(Buffer.concat([signature, ...chunks]), {
    skipRescale: deep,
  });
  const peak = deep ? 0xffff : 0xff;
  if (types.has('tRNS') || (alpha && hasTransparency(data, peak))) options.onWarning('transparency is ignored');
  if (types.has('acTL')) options.onWarning('only the still picture of an animated PNG is read');
  return pictureFrame(width, height, keepChannels(data, 4, color ? 3 : 1), peak);
}

export async function* readPng(reader: ByteReader, options: ReadOptions): AsyncGenerator<Frame, void> {
  do {
    yield await readPicture(reader, options).catch((error) => Promise.reject(damagedFile('PNG', error)));
  } while (hasAscii(await reader.peek(4), SIGNATURE.slice(0, 4)));
}

/** Takes grey or `RGB` frames. Deep grey keeps its values, which may be counts; deep colour is stretched to 16 bits. */
export function pngWriter(sink: ByteSink): Writer<Frame> {
  return {
    write(frame) {
      const samples = copySamples(frame);
      const bitDepth = samples instanceof Uint16Array ? 16 : 8;
      const colorType = isGray(frame.format) ? 0 : 2;
      if (colorType === 2) rescale(samples, (1 << bitDepthOf(frame)) - 1, (1 << bitDepth) - 1);
      const picture = { width: frame.width, height: frame.height, data: Buffer.from(samples.buffer) } as PNG;
      // Paeth alone is nearly as small as trying every filter, and several times as quick.
      const packing = { bitDepth, colorType, inputColorType: colorType, inputHasAlpha: false, filterType: 4 } as const;
      return sink.append(PNG.sync.write(picture, packing));
    },
  };
}
