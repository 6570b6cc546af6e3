import { crc32 } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { CodecError } from '../../bindings/core/errors.js';
import { packedSize } from '../../bindings/core/frame.js';
import { checksumOf } from '../../bindings/wavelet/container/payload.js';
import { readFirstHeader } from '../../bindings/wavelet/container/read-header.js';
import { writeHeader } from '../../bindings/wavelet/container/write-header.js';
import { decodeWavelet, encodeWavelet, readWaveletHeader } from '../../bindings/wavelet/index.js';
import { Random } from '../support/random.js';
import { SCENES } from '../support/scenes.js';
import { CODERS, decodeSequence, encodeSequence, expectSameSamples, fileOf } from './support.js';
import { picture, randomPicture, refusal } from './support.js';

const still = await encodeWavelet(picture('GRAY8', 128, 128), { maxBytes: 6000 });
const flipped = (file: Uint8Array, at: number) => Uint8Array.from(file, (byte, index) => (index === at ? ~byte : byte));

/** Changes a header and puts its checksum right, as a faulty or hostile writer would. */
function withHeader(file: Uint8Array, change: (header: number[]) => unknown) {
  const { headerBytes } = readWaveletHeader(file);
  const header = [...file.subarray(0, headerBytes - 4)];
  change(header);
  const sealed = Buffer.from([...header, 0, 0, 0, 0]);
  sealed.writeUInt16LE(sealed.length, 5);
  sealed.writeUInt32LE(crc32(sealed.subarray(0, -4)), header.length);
  return Buffer.concat([sealed, file.subarray(headerBytes)]);
}

describe('a picture', () => {
  it.each([
    ['nothing', new Uint8Array(0), 'truncated', /inside its header/],
    ['a cut header', still.subarray(0, 12), 'truncated', /after 12 bytes/],
    ['another format', Buffer.from('\x89PNG\r\n', 'latin1'), 'invalid-data', /not \.fcw/],
    ['a damaged header', flipped(still, 10), 'invalid-data', /checksum/],
    ['a damaged payload', flipped(still, 5000), 'invalid-data', /only 4096 of/],
    ['a later version', withHeader(still, (header) => (header[4] = 2)), 'unsupported', /version 2/],
    ['an unknown essential item', withHeader(still, (header) => header.push(200, 0)), 'unsupported', /item 200/],
    ['a width of 0', withHeader(still, (header) => header.fill(0, 10, 12)), 'invalid-data', /width as 0/],
    ['a huge size', withHeader(still, (header) => header.fill(255, 10, 14)), 'limit-exceeded', /65535×65535/],
  ])('is refused for %s', async (_, file, code, message) => {
    await expect(decodeWavelet(file)).rejects.toMatchObject(refusal(code, message));
  });

  it('may hold items that a later release adds', async () => {
    const extended = withHeader(still, (header) => header.push(99, 2, 7, 7));
    expectSameSamples(await decodeWavelet(extended), await decodeWavelet(still));
  });

  it('can be salvaged up to its last sound checksum', async () => {
    const warnings = [];
    const salvaged = await decodeWavelet(flipped(still, 5000), {
      salvage: true,
      onWarning: (text) => warnings.push(text),
    });
    expectSameSamples(salvaged, await decodeWavelet(still.subarray(0, readWaveletHeader(still).headerBytes + 4096)));
    expect(warnings).toEqual([expect.stringContaining('damaged')]);
  });
});

it('resumes a sequence after any damage, keeps every untouched frame, and warns', async () => {
  const frames = Array.from({ length: 5 }, (_, time) => picture('GRAY8', 64, 48, { time }));
  const packets = await encodeSequence(frames, { maxBytes: 1500, interlacing: 'top-first' });
  const sound = (await decodeSequence(fileOf(packets))).frames;
  for (let seed = 0; seed < 120; seed++) {
    const random = new Random(seed);
    const victim = random.int(0, 4);
    const { data } = packets[victim];
    const at = random.int(1, random.pick([40, data.length - 2]));
    const damaged = random.pick([
      [flipped(data, at)],
      [data.subarray(0, at)],
      [data.subarray(at)],
      [data.subarray(0, at), data.subarray(at + 1)],
      [data.subarray(0, at), random.bytes(random.int(1, 3000)), data.subarray(at)],
    ]);
    const file = fileOf(packets.with(victim, { data: Buffer.concat(damaged) }));
    const result = await decodeSequence(file, {}, random.pick([97, 1024, file.length]));
    const others = (list) => list.filter(({ timestamp }) => timestamp !== 40_000 * victim);
    expect(others(result.frames), `seed ${seed}`).toHaveLength(4);
    others(result.frames).forEach((frame, index) => expectSameSamples(frame, others(sound)[index], `seed ${seed}`));
    expect(result.warnings, `seed ${seed}`).not.toEqual([]);
  }
});

it('refuses a stream with no record in it', async () => {
  await expect(decodeSequence(new Random(1).bytes(9000))).rejects.toMatchObject(
    refusal('invalid-data', /no \.fcw record/),
  );
});

/** Checksums would stop plain damage, so each mutant gets sound ones, and reaches the coders. */
async function mutant(random: Random) {
  const source = await encodeWavelet(randomPicture(random, 50), {
    ...random.pick([{ lossless: true }, { maxBytes: 600 }]),
    coder: random.pick(CODERS),
    fieldCoding: random.int(0, 2) === 0,
    regions: random.pick([[], [{ x: 0, y: 0, width: 9, height: 9, strength: 1 }]]),
  });
  const { picture, fields, segments, headerBytes } = readFirstHeader(source);
  const payload = source.slice(headerBytes);
  for (let count = random.int(0, 4); count > 0; count--) payload[random.int(0, payload.length)] = random.int(0, 255);
  if (random.int(0, 5) === 0) payload.fill(random.pick([0, 255]));
  if (random.int(0, 3) === 0) fields[0].bitPlanes = random.pick([1, 30]);
  for (const segment of segments) segment.checksum = checksumOf(payload, segment);
  const file = Buffer.concat([writeHeader(picture, fields, segments), payload]);
  if (random.int(0, 1)) return file;
  return withHeader(file, (header) => (header[random.int(7, header.length - 1)] ^= 1 << random.int(0, 7)));
}

it('decodes or refuses mutated files, and what it decoded before never shows', async () => {
  const others = await Promise.all(
    [SCENES.noise, SCENES.screen].map((paint, lossless) =>
      encodeWavelet(picture('RGBA', 60, 60, { paint }), { lossless: lossless === 1, coder: CODERS[2 * lossless] }),
    ),
  );
  let decoded = 0;
  for (let seed = 0; seed < Number(process.env.FIELDCODEC_FUZZ_RUNS ?? 500); seed++) {
    const random = new Random(seed);
    const file = await mutant(random);
    const options = { maxPixels: 1 << 17, preview: random.pick([undefined, undefined, 'half', 'eighth']) };
    const first = await decodeWavelet(file, options).catch((error) => error);
    if (first instanceof Error) {
      expect(first, `seed ${seed}`).toBeInstanceOf(CodecError);
      expect(first.code, `seed ${seed}: ${first.message}`).not.toBe('internal');
      continue;
    }
    expect(first.data.byteLength).toBe(packedSize(first));
    await decodeWavelet(random.pick(others));
    expectSameSamples(await decodeWavelet(file, options), first, `seed ${seed}`);
    decoded++;
  }
  expect(decoded).toBeGreaterThan(300);
});
