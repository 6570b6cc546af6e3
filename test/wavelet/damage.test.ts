import { crc32 } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeWavelet, encodeWavelet, readWaveletHeader } from '../../bindings/wavelet/index.js';
import { Random } from '../support/random.js';
import { decodeSequence, encodeSequence, expectSameSamples, fileOf } from './support.js';
import { picture, refusal } from './support.js';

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
