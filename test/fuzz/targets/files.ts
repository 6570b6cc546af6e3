// The readers of bindings/formats, from a file and from a pipe.
import assert from 'node:assert/strict';
import { fitVideo } from '../../../bindings/formats/fit.js';
import { INPUT_FORMATS } from '../../../bindings/formats/input-formats.js';
import { FRAME_FORMATS, PACKET_FORMATS } from '../../../bindings/formats/output-formats.js';
import { H264Encoder } from '../../../bindings/h264/index.js';
import { Mpeg4Encoder } from '../../../bindings/mpeg4/index.js';
import { crc32 } from '../../../bindings/wavelet/container/crc32.js';
import { encodeAll } from '../../support/encode-all.js';
import { picture } from '../../wavelet/picture.js';
import type { Random } from '../../support/random.js';
import { memorySink, readerOf, seekableReaderOf, y4mFile } from '../../support/streams.js';
import { tiffFile } from '../../support/tiff.js';
import { type Landmarks, matchesOf, Mutator } from '../mutate.js';
import { clip, ffmpeg, HEIGHT, ourH264, ourMpeg4, WIDTH, withRegion } from '../originals.js';
import { checkFrames, isThorough, type Target, unlessRefused } from '../target.js';
import { START_CODES } from './video.js';

const options = { asVideo: true, oneSize: true, onWarning: () => undefined };
const video = { format: 'I420', bitDepth: 8, width: WIDTH, height: HEIGHT, frameRate: [25, 1] } as const;
/** More than any original has. An AVI file's gaps, which are filled, can be long. */
const MOST_FRAMES = 20;

async function readFrames(format, reader) {
  const source = fitVideo(await format.open(reader, options), options);
  try {
    const { frameRate = [], pixelAspect = [] } = source.info;
    for (const term of [...frameRate, ...pixelAspect]) assert.ok(term > 0 && term < Infinity, `a ratio has ${term}`);
    for (let count = 0, frame; count < MOST_FRAMES && (frame = await source.read()); count++) checkFrames([frame]);
    return true;
  } finally {
    source.close?.();
  }
}

/** A container's video is decoded only now and then: describing it runs all of its parser. */
function fileCase(originals: Uint8Array[], landmarks: Landmarks, seal?: (file: Buffer) => void) {
  const mutator = new Mutator(
    originals.map((file) => Buffer.from(file)),
    landmarks,
  );
  const formats = originals.map((file) => INPUT_FORMATS.find(({ matches }) => matches(file)));
  return async (random: Random) => {
    const index = random.int(0, originals.length - 1);
    const file = mutator.next(random, index);
    if (random.int(0, 3)) seal?.(file);
    const format = formats[index];
    // Only a name that stands for the format gets past a lost signature.
    if (!format.extensions && !format.matches(file.subarray(0, 1024))) return false;
    const reader = random.int(0, 1) ? seekableReaderOf(file) : readerOf(file, random);
    const decodes = !format.describe || isThorough(random);
    return Boolean(
      await unlessRefused(() => (decodes ? readFrames(format, reader) : format.describe(reader, options))),
    );
  };
}

async function written(formats, extension: string, items: unknown[], stream = {}, seekable = true) {
  const sink = memorySink(seekable);
  const writer = await formats
    .find(({ extensions }) => extensions.includes(extension))
    .open(sink, { video, ...stream });
  for (const item of items) await writer.write(item);
  await writer.finish?.();
  return sink.bytes;
}

const ourPictures = (extension: string, ...frames) => written(FRAME_FORMATS, extension, frames);
const latin1 = (text: string) => Buffer.from(text, 'latin1');
const still = (flags: string, name: string) => ffmpeg(`-frames 1 -s 13x7 ${flags} -update 1 ${name}`);

export const y4m: Target = async () =>
  fileCase(
    [
      await ourPictures('y4m', picture('I420', 5, 3), picture('I420', 5, 3)),
      await ourPictures('y4m', picture('GRAY16', 4, 2)),
      y4mFile(
        'W2 H2 F30000:1001 It A10:11 C444alpha XCOLORRANGE=FULL',
        [Buffer.alloc(16), Buffer.alloc(16)],
        () => 'FRAME Itp',
      ),
    ],
    matchesOf(/ \w|FRAME/g),
  );

export const pnm: Target = async () =>
  fileCase(
    [
      await ourPictures('pnm', picture('RGB', 4, 3), picture('GRAY16', 3, 3, { bitDepth: 12 })),
      ...[
        'P1 3 2 101\n010',
        'P2\r\n# a\r\n2 2\r\n1000\r\n1 20 300 999',
        'P3 1 1 9 1 2 3\n',
        'P4 9 2\n\xaa\x80\x55\0',
      ].map(latin1),
    ],
    matchesOf(/P\d|\s\d/g),
  );

function sealChunks(file: Buffer) {
  for (
    let at = 8, end;
    at + 12 <= file.length && (end = at + 8 + file.readUInt32BE(at)) + 4 <= file.length;
    at = end + 4
  ) {
    file.writeUInt32BE(crc32(file.subarray(at + 4, end)), end);
  }
}

export const png: Target = async () =>
  fileCase(
    [
      await ourPictures('png', picture('RGB', 5, 3), picture('GRAY16', 5, 3)),
      await still('-pix_fmt rgba64be -flags +ildct', 'a.png'),
      await still('-pix_fmt pal8', 'a.png'),
      await still('-pix_fmt monob', 'a.png'),
    ],
    matchesOf(/....(IHDR|PLTE|IDAT|IEND)/gs),
    sealChunks,
  );

export const tiff: Target = async () => {
  const page = (bits: number, channels: number, more = {}) => {
    const samples = Array.from({ length: 35 * channels }, (_, index) => (index * 2654435761) % 2 ** bits);
    return { width: 7, height: 5, bits, channels, samples, ...more };
  };
  return fileCase(
    [
      tiffFile([page(16, 1, { predicted: true, rowsPerStrip: 2 }), page(16, 1)], false),
      tiffFile([page(12, 3, { planar: true, tile: [4, 4] })]),
      await still('-pix_fmt rgb24 -compression_algo lzw', 'a.tif'),
      await still('-pix_fmt gray16le -compression_algo deflate', 'a.tif'),
      await still('-pix_fmt rgba -compression_algo packbits', 'a.tif'),
      await still('-pix_fmt pal8 -compression_algo lzw', 'a.tif'),
    ],
    // Directory entries, in either byte order.
    // eslint-disable-next-line no-control-regex
    matchesOf(/.\x01[\x03\x04]\0|\x01.\0[\x03\x04]/gs),
  );
};

const smallH264 = () => ourH264({ qp: 45 }, clip(), withRegion);
const smallMpeg4 = () => ourMpeg4({ qp: 31 }, clip(3), withRegion);

/** What `info` reads of a bare stream. */
export const surveys: Target = async () =>
  fileCase(
    [await smallH264(), await smallMpeg4(), await ourMpeg4({ layout: 'objects' }, clip(3), withRegion)],
    START_CODES,
  );

/** Without the room that writers leave, where most faults would fall. */
function withoutJunk(avi: Buffer) {
  const headerEnd = 20 + avi.readUInt32LE(16);
  for (let at; (at = avi.lastIndexOf('JUNK')) >= 0;) {
    const length = 8 + avi.readUInt32LE(at + 4);
    for (const list of matchesOf(/RIFF|LIST/g)(avi)) {
      const size = avi.readUInt32LE(list + 4);
      if (list < at && at < Math.min(list + 8 + size, list > 0 ? headerEnd : Infinity))
        avi.writeUInt32LE(size - length, list + 4);
    }
    avi = Buffer.concat([avi.subarray(0, at), avi.subarray(at + length)]);
  }
  return avi;
}

export const avi: Target = async () => {
  const { packets } = await encodeAll(Mpeg4Encoder, clip(3), { qp: 31, threads: 1 });
  const files = [
    await written(PACKET_FORMATS, 'avi', packets, { video: { ...video, pixelAspect: [4, 3] } }),
    await ffmpeg('-c copy out.avi', await ffmpeg('-c copy out.mp4', await smallH264())),
    await ffmpeg('-frames 2 -c:v mjpeg -q:v 31 -s 16x16 out.avi'),
  ];
  return fileCase(files.map(withoutJunk), matchesOf(/LIST|avih|str[hf]|vprp|00dc|idx1/g));
};

/** A program map with a wrong checksum is never read. */
function sealProgramMaps(file: Buffer) {
  for (let table = 5; table + 183 <= file.length; table += 188) {
    const end = table + 3 + file[table + 2] - 4;
    if (file[table] !== 2 || end + 4 > table + 183) continue;
    let crc = -1;
    for (let bit = 8 * table; bit < 8 * end; bit++) {
      crc = (crc << 1) ^ (crc >>> 31 !== ((file[bit >> 3] >> (~bit & 7)) & 1) ? 0x04c11db7 : 0);
    }
    file.writeInt32BE(crc, end);
  }
}

export const ts: Target = async () => {
  const timed = await ffmpeg('-c copy out.mp4', await ourH264({ qp: 36, preset: 'fast' }));
  return fileCase(
    [
      await ffmpeg('-c copy out.ts', timed),
      await ffmpeg('-c copy -mpegts_m2ts_mode 1 out.m2ts', timed),
      await ffmpeg('-frames 3 -c:v mpeg4 -q:v 20 out.ts'),
    ],
    // eslint-disable-next-line no-control-regex
    matchesOf(/G[\x40-\x50\0\x01]|\0\0\x01/g),
    sealProgramMaps,
  );
};

export const mp4: Target = async () => {
  const { packets, config } = await encodeAll(H264Encoder, clip(), { qp: 45, threads: 1 });
  const ours = (seekable: boolean) =>
    written(PACKET_FORMATS, 'mp4', packets, { decoderConfig: () => config }, seekable);
  return fileCase(
    [
      await ours(true),
      await ours(false),
      await ffmpeg('-c copy -movflags +faststart -metadata:s:v rotate=90 out.mov', await ours(true)),
      await ffmpeg('-frames 3 -c:v mpeg4 -q:v 31 -movflags +faststart out.mp4'),
    ],
    matchesOf(/....(moo[vf]|mdat|[mt][vkdf]hd|elst|st(sd|ts|ss|sc|sz|co)|ctts|avcC|esds|trun|trex|tfdt)/gs),
  );
};

export const matroska: Target = async () => {
  const timed = await ffmpeg('-c copy out.mp4', await smallH264());
  return fileCase(
    [
      await ffmpeg('-c copy out.mkv', timed),
      await ffmpeg('-c copy -live 1 out.mkv', timed),
      await ffmpeg('-frames 3 -c:v mpeg4 -q:v 31 out.mkv'),
    ],
    // eslint-disable-next-line no-control-regex
    matchesOf(/\x18S\x80g|\x16T\xaek|\x1fC\xb6u|V_|\x23\xe3\x83|\x63\xa2|\xa3/g),
  );
};
