// JPEG files and Motion JPEG streams as input.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { decodeJpeg, type JpegHeader, readJpegHeader, splitMjpeg } from '../jpeg/index.js';
import { Marker } from '../jpeg/markers.js';
import { MAX_FILE_BYTES, readSegment, startsWith } from '../jpeg/decode/segments.js';
import type { ByteReader } from './bytes.js';
import { checkPictureSize, MAX_PICTURE_PIXELS } from './picture.js';
import type { ColorKind, Facts, FrameSource, ReadOptions, VideoInfo } from './video.js';

/** EXIF orientations from this one on turn the picture on its side. */
const FIRST_SIDEWAYS_ORIENTATION = 5;

function hasSegment(file: Uint8Array, identifier: string): boolean {
  for (
    let segment = readSegment(file, 0);
    segment && segment.marker !== Marker.SOS;
    segment = readSegment(file, segment.end)
  ) {
    if (startsWith(segment.payload, identifier)) return true;
  }
  return false;
}

function sizeOf(file: Uint8Array): string | undefined {
  try {
    const { width, height } = readJpegHeader(file);
    return `${width}×${height}`;
  } catch {
    return undefined;
  }
}

/** Cameras append previews, gain maps and clips to a photograph. Those are not further frames. */
async function* readPictures(reader: ByteReader): AsyncGenerator<Uint8Array, void> {
  let first: Uint8Array | undefined;
  let count = 0;
  for await (const file of splitMjpeg(reader.chunks(), { maxFrameBytes: MAX_FILE_BYTES })) {
    first ??= file;
    if (++count === 2 && hasSegment(first, 'Exif\0') && !hasSegment(file, 'Exif\0') && sizeOf(file) !== sizeOf(first))
      return;
    yield file;
    if (count === 1 && hasSegment(file, 'MPF\0')) return;
  }
}

async function readFirst(pictures: AsyncGenerator<Uint8Array, void>): Promise<Uint8Array> {
  const { value } = await pictures.next();
  if (!value) throw new CodecError('truncated', 'it holds no whole JPEG picture');
  return value;
}

export function infoOf({ width, height, orientation, colorModel, precision, counts }: JpegHeader): VideoInfo {
  const bitDepth = counts?.bitDepth ?? precision;
  const format = colorModel !== 'gray' ? 'RGB' : bitDepth > 8 ? 'GRAY16' : 'GRAY8';
  const size = orientation >= FIRST_SIDEWAYS_ORIENTATION ? { width: height, height: width } : { width, height };
  return { ...size, format, bitDepth, chromaLocation: 'center' };
}

export function decodePicture(
  file: Uint8Array,
  preferred: ColorKind | undefined,
  { onWarning }: ReadOptions,
): Promise<Frame> {
  return decodeJpeg(file, {
    format: preferred === 'yuv' ? 'YUV' : undefined,
    maxPixels: MAX_PICTURE_PIXELS,
    onWarning,
  });
}

export async function openJpeg(reader: ByteReader, options: ReadOptions): Promise<FrameSource> {
  const pictures = readPictures(reader);
  let first: Uint8Array | undefined = await readFirst(pictures);
  const info = infoOf(readJpegHeader(first));
  checkPictureSize(info.width, info.height, options);
  return {
    info,
    async read(preferred) {
      const file = first ?? (await pictures.next()).value;
      first = undefined;
      return file ? decodePicture(file, preferred, options) : undefined;
    },
  };
}

/** From the headers alone, so it also serves for kinds that cannot be decoded. */
export async function describeJpeg(reader: ByteReader): Promise<Facts> {
  const pictures = readPictures(reader);
  const header = readJpegHeader(await readFirst(pictures));
  let frames = 1;
  while (!(await pictures.next()).done) frames++;
  const { width, height, format, bitDepth } = infoOf(header);
  const { precision, process, entropyCoding, colorModel, orientation, counts } = header;
  const sampling = header.components.map(({ horizontal, vertical }) => `${horizontal}x${vertical}`).join(',');
  const coding = { precision, process, entropyCoding, colorModel, sampling, orientation, counts };
  return { codec: 'jpeg', width, height, format, bitDepth, frames, ...coding };
}
