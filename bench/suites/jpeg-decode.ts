// Decoding to RGB against the fastest WebAssembly decoder found, and against jpeg-js. libjpeg-turbo's cjpeg makes the
// files. Each decoder starts from bytes in JavaScript's memory; the peer's time leaves out copying its result back.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import jpegJs from 'jpeg-js';
import { decodeJpeg } from '../../bindings/jpeg/index.js';
import { corpusPath } from '../../test/support/environment.js';
import { ffmpegNative } from '../../test/support/ffmpeg.js';
import { race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

interface TurboDecoder {
  getEncodedBuffer(length: number): Uint8Array;
  decode(): void;
  getDecodedBuffer(): Uint8Array;
}

const ROUNDS = 15;
/** Small pictures are decoded several times a round. */
const PIXELS_A_ROUND = 4e6;

function compress(still: string, ...flags: string[]): Uint8Array {
  const codec = still.endsWith('.pgm') ? 'pgm' : 'ppm';
  const { output } = ffmpegNative(['-i', corpusPath('stills', still), '-c:v', codec, '-f', 'image2pipe', '-']);
  return execFileSync('cjpeg', flags, { input: output });
}

const FILES: Record<string, () => Uint8Array> = {
  ...Object.fromEntries(
    ['05', '01', '13', '19', '20', '23'].map((number) => [
      `kodim${number}, quality 80, 4:2:0`,
      () => compress(`kodak/kodim${number}.png`, '-quality', '80'),
    ]),
  ),
  'kodim05, quality 50, 4:2:2': () => compress('kodak/kodim05.png', '-quality', '50', '-sample', '2x1'),
  'kodim05, quality 95, 4:4:4': () => compress('kodak/kodim05.png', '-quality', '95', '-sample', '1x1'),
  'kodim05, quality 80, progressive': () => compress('kodak/kodim05.png', '-quality', '80', '-progressive'),
  'barbara, quality 80, grey': () => compress('grey512/barbara.pgm', '-quality', '80'),
  'Landscape_1, 1800×1200, 4:2:0': () => readFileSync(corpusPath('jpeg/exif/Landscape_1.jpg')),
};

/** What the peers cannot do. */
const OWN_CASES = [
  ['Landscape_1 to I420', 'jpeg/exif/Landscape_1.jpg', { format: 'YUV' }],
  ['Landscape_1 to RGBA', 'jpeg/exif/Landscape_1.jpg', { format: 'RGBA' }],
  ['Landscape_6, turned upright', 'jpeg/exif/Landscape_6.jpg', {}],
  ['12bpp, 999×749, 12-bit grey', 'jpeg/misc/12bpp.jpg', {}],
] as const;

/** Seconds a call. */
function timed(work: () => unknown, calls: number): () => Promise<number> {
  const repeat = async (): Promise<void> => {
    for (let call = 0; call < calls; call++) await work();
  };
  return async () => (await time(repeat)) / calls;
}

export default async function run(filters: string[]): Promise<void> {
  const isWanted = (name: string): boolean => filters.every((filter) => name.includes(filter));
  const turbo = await createRequire(import.meta.url)('@cornerstonejs/codec-libjpeg-turbo-8bit/decodewasmjs')();
  const peer: TurboDecoder = new turbo.JPEGDecoder();

  const rows: string[][] = [];
  for (const [name, load] of Object.entries(FILES).filter(([name]) => isWanted(name))) {
    const bytes = load();
    const decodeWithPeer = (): Uint8Array => {
      peer.getEncodedBuffer(bytes.length).set(bytes);
      peer.decode();
      return peer.getDecodedBuffer();
    };
    const { width, height, data } = await decodeJpeg(bytes);
    const isSame = Buffer.compare(Buffer.from(decodeWithPeer()), data as Uint8Array) === 0;
    const calls = Math.ceil(PIXELS_A_ROUND / (width * height));
    const [ours, theirs] = await race([timed(() => decodeJpeg(bytes), calls), timed(decodeWithPeer, calls)], ROUNDS);
    // Apart, so that collecting its garbage is not charged to the others.
    const [plain] = await race([timed(() => jpegJs.decode(bytes, { useTArray: true, formatAsRGBA: false }), 1)]);
    const speeds = [ours, theirs, plain].map((seconds) => ((width * height) / seconds / 1e6).toFixed(0));
    rows.push([
      name,
      ...speeds,
      `${(theirs / ours).toFixed(2)}×`,
      `${(plain / ours).toFixed(0)}×`,
      isSame ? 'yes' : 'no',
    ]);
  }
  printTable(['Megapixels/s', 'fieldcodec', 'turbo', 'jpeg-js', '÷ turbo', '÷ jpeg-js', 'Same pixels as turbo'], rows);

  const ownRows: string[][] = [];
  for (const [name, path, options] of OWN_CASES.filter(([name]) => isWanted(name))) {
    const bytes = readFileSync(corpusPath(path));
    const { width, height } = await decodeJpeg(bytes, options);
    const [seconds] = await race([timed(() => decodeJpeg(bytes, options), 3)], ROUNDS);
    ownRows.push([name, ((width * height) / seconds / 1e6).toFixed(0)]);
  }
  printTable(['Megapixels/s', 'fieldcodec'], ownRows);
}
