import { describe, expect, it } from 'vitest';
import { decodeJpeg } from '../../../bindings/jpeg/index.js';
import { firstDifference } from '../../support/bytes.js';
import { hasProgram } from '../../support/environment.js';
import { writePlainJpeg } from './plain-writer.js';
import { cjpeg, join, offsetsOf, segment, turboDecode, turboEncode, withSegments } from './support.js';

const baseline = turboEncode(48, 48);
const progressive = turboEncode(40, 24, { progressive: true });

const failureOf = (file: Uint8Array, options = {}) =>
  decodeJpeg(file, options).then(
    () => 'no error',
    (error) => `${error.code}: ${error.message}`,
  );

async function decodeWithWarnings(file: Uint8Array, options = {}) {
  const warnings: string[] = [];
  const { data } = await decodeJpeg(file, { ...options, onWarning: (message) => warnings.push(message) });
  return { data: data as Uint8Array, warnings };
}

/** A copy with `values` written `offset` bytes into the first segment of a kind. */
function patched(file: Uint8Array, marker: number, offset: number, ...values: number[]) {
  const copy = file.slice();
  copy.set(values, offsetsOf(file, marker)[0] + offset);
  return copy;
}

describe('a cut-off file', () => {
  it.each([
    ['sequential', baseline],
    ['progressive', progressive],
  ])('that is %s is refused wherever it ends', async (_, file) => {
    for (let length = 0; length < file.length - 2; length++) {
      expect(await failureOf(file.subarray(0, length)), `length ${length}`).toMatch(/^truncated: .* cut off/);
    }
  });

  it('that lacks only its end marker is whole', async () => {
    for (const file of [baseline, progressive])
      expect((await decodeJpeg(file.subarray(0, -2))).data).toEqual(turboDecode(file));
  });

  it('is refused even with an end marker added', async () => {
    expect(await failureOf(join(baseline.subarray(0, -200), [0xff, 0xd9]))).toMatch(
      /^invalid-data: .*corrupt in scan 1/,
    );
  });

  it('is salvaged with grey for what is missing', async () => {
    const { data, warnings } = await decodeWithWarnings(baseline.subarray(0, -200), { salvage: true });
    expect(warnings).toEqual(['the JPEG file is cut off in scan 1, near line 40']);
    expect(data.subarray(0, 31 * 48 * 3)).toEqual(turboDecode(baseline).subarray(0, 31 * 48 * 3));
    expect([...data.subarray(-24)]).toEqual(Array(24).fill(128));
  });

  it('is salvaged with the detail of the scans that came', async () => {
    const cut = progressive.subarray(0, offsetsOf(progressive, 0xda).at(-1));
    const { data, warnings } = await decodeWithWarnings(cut, { salvage: true });
    expect(warnings).toEqual(['the JPEG file is cut off after scan 9']);
    expect(data).toEqual((await decodeJpeg(join(cut, [0xff, 0xd9]))).data);
    const whole = turboDecode(progressive);
    expect(data.reduce((sum, value, index) => sum + Math.abs(value - whole[index]), 0) / data.length).toBeLessThan(8);
  });
});

describe.skipIf(!hasProgram('cjpeg'))('damage between restart markers', () => {
  it.each([
    ['bytes lost', (file, at) => join(file.subarray(0, at[2] + 20), file.subarray(at[3]))],
    ['a marker lost', (file, at) => join(file.subarray(0, at[2] - 20), file.subarray(at[2] + 20))],
    ['a false marker', (file, at) => join(file.subarray(0, at[2] + 20), [0xff, 0x42], file.subarray(at[2] + 20))],
  ])('with %s is refused, or salvaged from the next marker on', async (_, harm) => {
    const file = cjpeg(64, 64, ['-grayscale', '-restart', '1']);
    const broken = harm(
      file,
      [0, 1, 2, 3].map((n) => offsetsOf(file, 0xd0 + n)[0]),
    );
    expect(await failureOf(broken)).toMatch(/^invalid-data: .*corrupt in scan 1/);
    const { data, warnings } = await decodeWithWarnings(broken, { salvage: true });
    const whole = turboDecode(file);
    expect(warnings).toEqual([expect.stringMatching(/corrupt/)]);
    expect(data.subarray(0, 16 * 64)).toEqual(whole.subarray(0, 16 * 64));
    expect(data.subarray(32 * 64)).toEqual(whole.subarray(32 * 64));
  });
});

it.each([
  ['zeros before the end marker', join(baseline.subarray(0, -2), [0, 0, 0], [0xff, 0xd9]), 1],
  ['junk before the end marker', join(baseline.subarray(0, -2), [9, 8, 7], [0xff, 0xd9]), 1],
  ['junk between segments', withSegments(baseline, segment(0xfe, [1]), join([1, 2, 3])), 1],
  [
    'fill bytes before markers',
    join(withSegments(baseline, join([0xff, 0xff])).subarray(0, -2), [0xff, 0xff, 0xd9]),
    0,
  ],
  ['a second picture after the end', join(baseline, progressive), 0],
  ['zeros for the band of a sequential scan', patched(baseline, 0xda, 11, 0, 0, 0), 0],
])('a file with %s decodes whole', async (_, file, warningCount) => {
  const { data, warnings } = await decodeWithWarnings(file);
  expect(firstDifference(data, turboDecode(baseline))).toBe(-1);
  expect(warnings).toHaveLength(warningCount);
});

it('refuses coded data with MCUs too many, unless they are whole rows', async () => {
  for (let seed = 0; seed < 20; seed++) {
    const file = turboEncode(48, 16, { seed });
    expect(await failureOf(patched(file, 0xc0, 7, 0, 32)), `seed ${seed}`).toMatch(/^invalid-data: .*corrupt/);
  }
  const rows = writePlainJpeg({ width: 64, height: 16, blockAt: () => [0] });
  const { data, warnings } = await decodeWithWarnings(patched(rows, 0xc1, 5, 0, 8));
  expect([data, warnings.length]).toEqual([new Uint8Array(64 * 8).fill(128), 1]);
});

const scans = offsetsOf(progressive, 0xda);
const huge = patched(progressive, 0xc2, 5, 0xff, 0xff, 0xff, 0xff);
it.each([
  [join(Buffer.from('\x89PNG', 'latin1')), /^invalid-data: this is not a JPEG file/],
  [join([0xff, 0xd8, 0xff, 0xd9]), /^invalid-data: .*before its first scan/],
  [withSegments(baseline, join([0xff, 0xfe, 0, 1])), /^invalid-data: .*length of 1/],
  [patched(baseline, 0xc0, 1, 0xc9), /^unsupported: arithmetic-coded JPEG/],
  [patched(baseline, 0xc0, 1, 0xc3), /^unsupported: lossless JPEG/],
  [patched(baseline, 0xc0, 1, 0xc5), /^unsupported: hierarchical JPEG/],
  [patched(baseline, 0xc0, 1, 0xf7), /^unsupported: .*JPEG-LS/],
  [patched(baseline, 0xc0, 4, 16), /^unsupported: .*16-bit samples/],
  [
    writePlainJpeg({
      width: 8,
      height: 8,
      sampling: [
        [1, 1],
        [1, 1],
      ],
      blockAt: () => [0],
    }),
    /^unsupported: .*2 components/,
  ],
  [patched(baseline, 0xc0, 5, 0, 0), /^invalid-data: .*height is 0/],
  [patched(baseline, 0xc0, 7, 0, 0), /^invalid-data: .*width is 0/],
  [patched(baseline, 0xc0, 11, 0x50), /^invalid-data: .*sampling is 5×0/],
  [patched(baseline, 0xc0, 12, 3), /^invalid-data: .*quantisation table 3 is missing/],
  [patched(baseline, 0xc4, 5, 3, 0, 3), /^invalid-data: .*more codes than its lengths allow/],
  [patched(baseline, 0xda, 5, 77), /^invalid-data: .*component 77/],
  [patched(baseline, 0xda, 6, 0x0f), /^invalid-data: .*AC Huffman table 15 is missing/],
  [patched(progressive, 0xda, 12, 64), /^invalid-data: .*Se=64/],
  [join(progressive.subarray(0, scans[2]), progressive.subarray(scans[1])), /^invalid-data: .*repeats earlier data/],
  [huge, /^limit-exceeded: .*65535×65535, past the limit of 134217728 pixels/],
  [patched(progressive, 0xc2, 5, 40, 0, 40, 0), /^truncated: .*cannot hold 10240×10240 pixels/],
])('names what is wrong with file %#', async (file, failure) => {
  expect(await failureOf(file)).toMatch(failure);
});

describe('limits', () => {
  it('on pixels can be set', async () => {
    expect(await failureOf(baseline, { maxPixels: 48 * 48 })).toBe('no error');
    expect(await failureOf(baseline, { maxPixels: 48 * 48 - 1, salvage: true })).toMatch(/^limit-exceeded/);
  });

  it('on memory hold when pixels are unlimited', async () => {
    expect(await failureOf(huge, { maxPixels: Infinity, salvage: true })).toMatch(/^limit-exceeded: .*2048 MB/);
  });

  it('on scans stop a file that sends every bit in a scan of its own', async () => {
    const plain = writePlainJpeg({ width: 8, height: 8, blockAt: () => [0] });
    const scan = (k: number, bits: number) => join(segment(0xda, [1, 0, 0, k, k, bits]), [0, 0x7f]);
    const parts = [patched(plain, 0xc1, 1, 0xc2).subarray(0, offsetsOf(plain, 0xda)[0]), scan(0, 0)];
    for (let k = 1; k < 64; k++) parts.push(...[0x04, 0x43, 0x32, 0x21, 0x10].map((bits) => scan(k, bits)));
    expect(await failureOf(join(...parts.slice(0, 257), [0xff, 0xd9]))).toBe('no error');
    expect(await failureOf(join(...parts))).toMatch(/^limit-exceeded: .*scans than the limit of 256/);
  });
});
