import assert from 'node:assert/strict';
import { crc32 } from '../../../bindings/wavelet/container/crc32.js';
import { decodeJpeg, encodeJpeg, splitMjpeg } from '../../../bindings/jpeg/index.js';
import { checksumOf, segmentsOf } from '../../../bindings/wavelet/container/payload.js';
import { readFirstHeader } from '../../../bindings/wavelet/container/read-header.js';
import { writeHeader } from '../../../bindings/wavelet/container/write-header.js';
import { decodeWavelet, encodeWavelet, seekWavelet, WaveletDecoder } from '../../../bindings/wavelet/index.js';
import { writePlainJpeg } from '../../jpeg/decode/plain-writer.js';
import { exifSegment, turboEncode, withSegments } from '../../jpeg/decode/support.js';
import { picture, randomPicture } from '../../wavelet/picture.js';
import { Random } from '../../support/random.js';
import { SCENES } from '../../support/scenes.js';
import { matchesOf, Mutator, piecesOf } from '../mutate.js';
import { checkFrames, decoderCase, type Target, unlessRefused } from '../target.js';

const maxPixels = 1 << 15;
const MARKERS = matchesOf(/\xff[\xc0-\xfe]/g);

const framesFrom = (decode: () => Promise<unknown>) => async () => [await unlessRefused(decode)].filter(Boolean);

async function jpegFiles() {
  const sampling: [number, number][] = [[2, 1], [1, 2], [1, 1], [2, 2]]; // prettier-ignore
  const blockAt = (component: number, x: number, y: number) => [900 * x - 500 * y, 99 * component, -7];
  return [
    await encodeJpeg(picture('RGB', 35, 19), { huffman: 'optimal' }),
    await encodeJpeg(picture('I422', 33, 9), { restartInterval: 1 }),
    await encodeJpeg(picture('GRAY16', 17, 12, { bitDepth: 14 }), { quality: 30 }),
    await encodeJpeg(picture('I420', 18, 18, { bitDepth: 12 }), { quality: 20 }),
    turboEncode(24, 17, { progressive: true, quality: 40 }),
    withSegments(turboEncode(17, 9, { sampling: 'grey', progressive: true }), exifSegment(6)),
    withSegments(turboEncode(33, 9, { sampling: '4:1:1', quality: 30 }), exifSegment(3, true)),
    writePlainJpeg({ width: 19, height: 17, precision: 12, sampling, blockAt }),
  ].map((file) => Buffer.from(file));
}

export const jpeg: Target = async () => {
  const mutator = new Mutator(await jpegFiles(), MARKERS);
  return decoderCase(
    [turboEncode(48, 48, { progressive: true }), turboEncode(48, 48, { progressive: true, seed: 2 })],
    async (file) => [await decodeJpeg(file)],
    (random) => {
      const file = mutator.next(random);
      const options = { maxPixels, salvage: random.int(0, 3) > 0, format: random.pick([undefined, 'YUV', 'BGRA']) };
      return framesFrom(() => decodeJpeg(file, options));
    },
  );
};

/** The frames that are found never depend on how the stream is cut. */
export const mjpeg: Target = async () => {
  const files = await jpegFiles();
  const mutator = new Mutator([Buffer.concat(files.slice(0, 3)), Buffer.concat(files.slice(4, 7))], MARKERS);
  async function split(pieces: Uint8Array[]) {
    const frames = [];
    for await (const frame of splitMjpeg(pieces)) frames.push(frame);
    return frames;
  }
  return async (random) => {
    const stream = mutator.next(random);
    const frames = await split([stream]);
    assert.deepEqual(await split(piecesOf(stream, random)), frames, 'the frames depend on the pieces');
    return frames.length > 0;
  };
};

async function waveletFiles() {
  const random = new Random(1);
  const files: Buffer[] = [];
  for (let index = 0; index < 36; index++) {
    const options = {
      ...random.pick([{ lossless: true }, { maxBytes: 400 }, { maxBytes: 400 }]),
      coder: (['pswtc', 'ezw', 'spiht'] as const)[index % 3],
      fieldCoding: random.int(0, 2) === 0,
      regions: random.pick([[], [{ x: 0, y: 0, width: 9, height: 9, strength: 1 }]]),
    };
    files.push(Buffer.from(await encodeWavelet({ ...randomPicture(random, 30), timestamp: index }, options)));
  }
  return files;
}

/** Checksums would stop plain damage, so a record gets sound ones, as from a faulty writer. */
function sealedMutator(files: Buffer[]) {
  const headers = files.map((file) => readFirstHeader(file));
  const payloads = new Mutator(files.map((file, index) => file.subarray(headers[index].headerBytes)));
  return (random: Random) => {
    const index = random.int(0, files.length - 1);
    const { picture, fields } = structuredClone(headers[index]);
    const payload = payloads.next(random, index);
    if (random.int(0, 7) === 0) payload.fill(random.pick([0, 255]));
    if (random.int(0, 3) === 0) fields[0].bitPlanes = random.int(0, 30);
    const segments = segmentsOf(payload.length);
    for (const segment of segments) {
      segment.checksum = checksumOf(payload, segment);
      if (picture.fieldCoding) segment.topBytes = random.int(0, segment.topBytes);
    }
    let header = Buffer.from(writeHeader(picture, fields, segments));
    if (random.int(0, 1)) {
      const body = new Mutator([header.subarray(7, -4)]).next(random);
      header = Buffer.concat([header.subarray(0, 7), body, Buffer.alloc(4)]);
      header.writeUInt16LE(header.length, 5);
      header.writeUInt32LE(crc32(header.subarray(0, -4)), header.length - 4);
    }
    return Buffer.concat([header, payload]);
  };
}

export const wavelet: Target = async () => {
  const nextRecord = sealedMutator(await waveletFiles());
  const sound = (paint) => encodeWavelet(picture('RGBA', 32, 32, { paint }), { maxBytes: 1500 });
  return decoderCase(
    [await sound(SCENES.noise), await sound(SCENES.screen)],
    async (file) => [await decodeWavelet(file)],
    (random) => {
      const file = nextRecord(random);
      const options = { maxPixels, salvage: true, preview: random.pick([undefined, undefined, 'half', 'eighth']) };
      return framesFrom(() => decodeWavelet(file, options));
    },
  );
};

/** A sequence: finding records again after damage, and seeking. */
export const fcw: Target = async () => {
  const files = (await waveletFiles()).sort((a, b) => a.length - b.length).slice(0, 12);
  const sequences = [0, 3, 6, 9].map((first) => Buffer.concat(files.slice(first, first + 3)));
  const mutator = new Mutator(sequences, matchesOf(/\x89FCW/g));
  const nextRecord = sealedMutator(files);
  const decoder = await WaveletDecoder.create({ maxPixels, threads: 1 });
  return async (random) => {
    const stream = Buffer.concat([mutator.next(random), ...(random.int(0, 3) ? [] : [nextRecord(random)])]);
    const position = await unlessRefused(() => seekWavelet(stream, random.int(0, 36)));
    assert.ok((position ?? 0) <= stream.length);
    const frames = [];
    for (const piece of piecesOf(stream, random)) frames.push(await unlessRefused(() => decoder.decode(piece)));
    // Each refusal passes over one record, so this ends.
    do frames.push(await unlessRefused(() => decoder.flush()));
    while (!frames.at(-1));
    return checkFrames(frames.flatMap((some) => some ?? []));
  };
};
