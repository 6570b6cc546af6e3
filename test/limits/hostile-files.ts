// Small files that ask for far more than a limit allows.
import { deflateSync } from 'node:zlib';
import { H264Encoder } from '../../bindings/h264/index.js';
import { Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { crc32 } from '../../bindings/wavelet/container/crc32.js';
import { writeHeader } from '../../bindings/wavelet/container/write-header.js';
import { DEFAULT_SEQUENCE, DEFAULT_SET, NalWriter, pictureSet, sequenceSet } from '../h264/decode/syntax-writer.js';
import { encodeAll } from '../support/encode-all.js';
import { paintFrames } from '../support/scenes.js';

export const repeated = (bytes: Uint8Array, times: number) => Buffer.alloc(bytes.length * times, bytes);

export const h264Of = (sequence: object) =>
  Buffer.concat([
    sequenceSet({ ...DEFAULT_SEQUENCE, ...sequence }),
    pictureSet(DEFAULT_SET),
    new NalWriter(5).unsigned(0, 2, 0).bits(0xffff, 16).finish(),
  ]);

/** A blank 720p key frame, and then a frame of a few bytes over and over. */
async function endless(Encoder, options: object) {
  const { packets } = await encodeAll(
    Encoder,
    paintFrames(() => 128, 1280, 720, 3),
    { threads: 1, ...options },
  );
  return Buffer.concat([packets[0].data, repeated(Buffer.concat([packets[1].data, packets[2].data]), 1000)]);
}

export const endlessH264 = () => endless(H264Encoder, { preset: 'fastest', qp: 30 });
export const endlessMpeg4 = () => endless(Mpeg4Encoder, {});

/** A flat picture is all header. */
export function flatRecord(width: number, height: number) {
  const picture = { format: 'GRAY8', width, height, bitDepth: 8, coder: 'pswtc', regions: [], colorSpace: {} };
  const flags = { lossless: false, fieldCoding: false, regionsOnly: false };
  return writeHeader({ ...picture, ...flags }, [{ bitPlanes: 0, sampleBits: 8, means: [0] }], []);
}

/** Twenty-five bytes. */
export function jpegOf(side: number) {
  const size = side.toString(16).padStart(4, '0');
  return Buffer.from(`ffd8ffc2000b08${size}${size}01011100ffda0008010100000000`, 'hex');
}

export function pngChunk(type: string, data: Uint8Array = Buffer.alloc(0)) {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

export function pngOf(side: number, chunks: Uint8Array = pngChunk('IDAT', deflateSync(Buffer.alloc(1 << 24)))) {
  const header = Buffer.of(0, 0, side >> 8, side, 0, 0, side >> 8, side, 8, 0, 0, 0, 0);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    pngChunk('IHDR', header),
    chunks,
    pngChunk('IEND'),
  ]);
}

/** Every entry of its directory lists the whole file as its values. */
export function greedyTiff(entries = 30_000) {
  const file = Buffer.alloc(14 + 12 * entries);
  file.write('II*\0\x08', 'latin1');
  file.writeUInt16LE(entries, 8);
  for (let entry = 0; entry < entries; entry++) {
    file.writeUInt32LE((1 << 16) + 1000 + entry, 10 + 12 * entry);
    file.writeUInt32LE(file.length, 14 + 12 * entry);
  }
  return file;
}
