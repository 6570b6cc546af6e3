// Test pictures, and libjpeg-turbo as the independent encoder and decoder: its WebAssembly build is always installed.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { Random } from '../../support/random.js';

const turbo = await createRequire(import.meta.url)('@cornerstonejs/codec-libjpeg-turbo-8bit/wasmjs')();

/** Slopes, hard edges, flat patches and noise, so that blocks of every density occur. */
export function testPixels(width: number, height: number, channels: number, seed = 1) {
  const random = new Random(seed);
  return Uint8Array.from({ length: width * height * channels }, (_, index) => {
    const channel = index % channels;
    const x = Math.floor(index / channels) % width;
    const y = Math.floor(index / channels / width);
    const kinds = [
      random.int(0, 255),
      (x * (channel + 2) + y * 3) & 255,
      (x + channel) % 5 < 2 ? 255 : 0,
      90 * channel,
    ];
    return kinds[((x >> 4) + (y >> 4) + seed) % kinds.length];
  });
}

/** TurboJPEG's names for samplings. */
export const Sampling = { '4:4:4': 0, '4:2:2': 1, '4:2:0': 2, grey: 3, '4:4:0': 4, '4:1:1': 5 } as const;

export function turboEncode(
  width: number,
  height: number,
  { sampling = '4:2:0', progressive = false, quality = 85, seed = 1 } = {},
) {
  const encoder = new turbo.JPEGEncoder();
  const componentCount = sampling === 'grey' ? 1 : 3;
  // Whole blocks are encoded and the size is cut afterwards, so a decoder that uses the padding shows it. The encoder
  // sizes its output like its input and crashes if that is too small; a claimed depth of 255 bits only makes room.
  const [fullWidth, fullHeight] = [width, height].map((side) => 8 * Math.ceil(side / 8));
  const frameInfo = { width: fullWidth, height: fullHeight, bitsPerSample: 255, componentCount, isSigned: false };
  encoder.getDecodedBuffer(frameInfo).set(testPixels(fullWidth, fullHeight, componentCount, seed));
  encoder.setProgressive(Number(progressive));
  encoder.setQuality(quality);
  encoder.setSubSampling(Sampling[sampling]);
  encoder.encode();
  const bytes = new Uint8Array(encoder.getEncodedBuffer());
  encoder.delete();
  bytes.set([height >> 8, height & 255, width >> 8, width & 255], offsetsOf(bytes, progressive ? 0xc2 : 0xc0)[0] + 5);
  return bytes;
}

export function turboDecode(bytes: Uint8Array) {
  const decoder = new turbo.JPEGDecoder();
  decoder.getEncodedBuffer(bytes.length).set(bytes);
  decoder.decode();
  const pixels = new Uint8Array(decoder.getDecodedBuffer());
  decoder.delete();
  return pixels;
}

export function cjpeg(width: number, height: number, flags: string[], seed = 1) {
  const input = Buffer.concat([Buffer.from(`P6 ${width} ${height} 255\n`), testPixels(width, height, 3, seed)]);
  return execFileSync('cjpeg', flags, { input, stdio: 'pipe' });
}

/** The system's djpeg. Status 2 only means that it warned. */
export function djpeg(input: Uint8Array) {
  let pnm: Buffer;
  try {
    pnm = execFileSync('djpeg', ['-pnm'], { input, maxBuffer: 2 ** 28, stdio: 'pipe' });
  } catch (error) {
    if (error.status !== 2) throw error;
    pnm = error.stdout;
  }
  const [header, kind, width, height] = /^P([56])\n(\d+) (\d+)\n255\n/.exec(pnm.toString('latin1', 0, 32));
  const format = kind === '5' ? 'GRAY8' : 'RGB';
  return { shape: { format, width: Number(width), height: Number(height) }, pixels: pnm.subarray(header.length) };
}

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>) {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let index = 0; index < a.length; index++) largest = Math.max(largest, Math.abs(a[index] - b[index]));
  return largest;
}

export const join = (...parts: ArrayLike<number>[]) =>
  new Uint8Array(Buffer.concat(parts.map((part) => Uint8Array.from(part))));

export const segment = (marker: number, payload: ArrayLike<number>) =>
  join([0xff, marker, (payload.length + 2) >> 8, (payload.length + 2) & 255], payload);

/** The file with more segments right after its start marker. */
export const withSegments = (file: Uint8Array, ...segments: Uint8Array[]) =>
  join(file.subarray(0, 2), ...segments, file.subarray(2));

/** The offsets of a marker in a file that has no thumbnail. */
export const offsetsOf = (file: Uint8Array, marker: number) =>
  [...file.keys()].filter((at) => file[at] === 0xff && file[at + 1] === marker);

export function exifSegment(orientation: number, littleEndian = false, trailer: ArrayLike<number> = []) {
  const tiff = new DataView(new ArrayBuffer(26));
  tiff.setUint16(0, littleEndian ? 0x4949 : 0x4d4d);
  tiff.setUint16(2, 42, littleEndian);
  tiff.setUint32(4, 8, littleEndian);
  tiff.setUint16(8, 1, littleEndian);
  tiff.setUint16(10, 0x0112, littleEndian);
  tiff.setUint16(12, 3, littleEndian);
  tiff.setUint32(14, 1, littleEndian);
  tiff.setUint16(18, orientation, littleEndian);
  return segment(0xe1, join(Buffer.from('Exif\0\0'), new Uint8Array(tiff.buffer), trailer));
}
