import { describe, expect, it } from 'vitest';
import { decodeWavelet, encodeWavelet, readWaveletHeader } from '../../bindings/wavelet/index.js';
import { errorsOf, psnrOf } from '../jpeg/encode/oracle.js';
import { firstDifference } from '../support/bytes.js';
import { Random } from '../support/random.js';
import { SCENES } from '../support/scenes.js';
import { CODERS, expectSameSamples, picture, randomPicture, refusal, samplesIn } from './support.js';

const roundTrip = async (frame, options, decodeOptions = {}) =>
  decodeWavelet(await encodeWavelet(frame, options), decodeOptions);
const grey = picture('GRAY8', 200, 150);
const psnrOfFile = async (file) => psnrOf((await decodeWavelet(file)).data, grey.data);

/** The prefix of `whole` with as much payload as `other`, whose header may be a few checksums shorter. */
const prefixLike = (whole, other) =>
  whole.subarray(0, readWaveletHeader(whole).headerBytes + other.length - readWaveletHeader(other).headerBytes);

describe.each(CODERS)('%s', (coder) => {
  it('is lossless at any size, format and depth', async () => {
    for (let seed = 0; seed < 300; seed++) {
      const frame = randomPicture(new Random(seed));
      const decoded = await roundTrip(frame, { lossless: true, coder, fieldCoding: seed % 3 === 0 });
      expectSameSamples(decoded, frame, `seed ${seed}`);
    }
  });

  it('comes within 1 of every 8-bit sample when the budget is ample', async () => {
    for (let seed = 1000; seed < 1200; seed++) {
      const frame = randomPicture(new Random(seed));
      const decoded = await roundTrip(frame, { maxBytes: 1e6, coder, fieldCoding: seed % 3 === 0 });
      expect(errorsOf(decoded.data, frame.data).max, `seed ${seed}`).toBeLessThanOrEqual(1);
    }
  });

  it('never exceeds a budget, and all but fills it', async () => {
    for (let seed = 0; seed < 150; seed++) {
      const random = new Random(seed);
      const frame = picture(random.pick(['GRAY8', 'I420', 'RGB']), 64, random.int(64, 80), { paint: SCENES.noise });
      const [maxBytes, bpp, ratio] = [random.int(80, 2000), random.int(20, 300) / 100, random.int(30, 400) / 10];
      const [rate, budget] = random.pick([
        [{ maxBytes }, maxBytes],
        [{ bpp }, (bpp * frame.width * frame.height) / 8],
        [{ ratio }, frame.data.length / ratio],
      ]);
      const { length } = await encodeWavelet(frame, { ...rate, coder, fieldCoding: seed % 2 === 0 });
      expect(length, `seed ${seed}`).toBeLessThanOrEqual(budget);
      expect(length, `seed ${seed}`).toBeGreaterThan(budget - 12);
    }
  });

  it('decodes a prefix to the very picture that coding to that length gives', async () => {
    const whole = await encodeWavelet(grey, { bpp: 2, coder });
    const random = new Random(5);
    for (let run = 0; run < 25; run++) {
      const direct = await encodeWavelet(grey, { maxBytes: random.int(40, 7000), coder });
      const prefix = prefixLike(whole, direct);
      expectSameSamples(await decodeWavelet(prefix), await decodeWavelet(direct), `${direct.length} bytes`);
    }
  });

  it.each([{ bpp: 3 }, { lossless: true }])('decodes every prefix of %o, better as it grows', async (rate) => {
    const frame = picture('GRAY8', 37, 29);
    const whole = await encodeWavelet(frame, { ...rate, coder });
    let least = Infinity;
    for (let length = readWaveletHeader(whole).headerBytes; length < whole.length; length++) {
      const warnings = [];
      const decoded = await decodeWavelet(whole.subarray(0, length), { onWarning: (text) => warnings.push(text) });
      expect(warnings).toEqual([expect.stringContaining('cut short')]);
      const { rms } = errorsOf(decoded.data, frame.data);
      expect(rms, `${length} bytes`).toBeLessThan(1.1 * least + 0.05);
      least = Math.min(least, rms);
    }
  });

  it('shares a cut between the fields as well as a budget would', async () => {
    const options = { coder, interlacing: 'top-first' } as const;
    const whole = await encodeWavelet(grey, { ...options, bpp: 2 });
    for (const maxBytes of [600, 1500, 4000]) {
      const direct = await encodeWavelet(grey, { ...options, maxBytes });
      const prefix = prefixLike(whole, direct);
      expect(await psnrOfFile(prefix)).toBeGreaterThan((await psnrOfFile(direct)) - 0.1);
    }
  });
});

it('gives a busy field the bytes that a flat one does not need', async () => {
  const frame = picture('GRAY8', 128, 128, { paint: (x, y, ...rest) => (y & 1 ? SCENES.moving(x, y, ...rest) : 90) });
  const busyField = { ...frame, height: 64, layout: [{ offset: 128, stride: 256 }] };
  const { data } = await roundTrip(frame, { maxBytes: 2000, fieldCoding: true });
  const oddRows = (samples) => samples.filter((_, at) => at & 128);
  const alone = psnrOf((await roundTrip(busyField, { maxBytes: 2000 })).data, oddRows(frame.data));
  expect(psnrOf(oddRows(data), oddRows(frame.data))).toBeGreaterThan(alone - 0.3);
});

it('gives the same bytes whatever was coded before, and whatever the layout', async () => {
  const frame = picture('I420', 45, 31);
  const first = await encodeWavelet(frame, { bpp: 2 });
  await encodeWavelet(picture('RGBA', 90, 90, { bitDepth: 16, paint: SCENES.saturatedNoise }), { lossless: true });
  const data = new Random(1).bytes(4000);
  const layout = [3, 2000, 3001].map((offset) => ({ offset, stride: 50 }));
  let from = 0;
  layout.forEach(({ offset }, plane) => {
    const [width, height] = plane ? [23, 16] : [45, 31];
    for (let y = 0; y < height; y++) data.set(frame.data.subarray(from, (from += width)), offset + 50 * y);
  });
  expect(firstDifference(await encodeWavelet({ ...frame, data, layout }, { bpp: 2 }), first)).toBe(-1);
});

it('keeps counts above the stated depth', async () => {
  const frame = { ...picture('GRAY16', 40, 30), bitDepth: 14 };
  expectSameSamples(await roundTrip(frame, { lossless: true }), frame);
  expect(errorsOf((await roundTrip(frame, { ratio: 1 })).data, frame.data).max).toBeLessThan(4);
});

it('gives back a flat colour from its header alone', async () => {
  const frame = picture('RGB', 333, 77, { paint: (_x, _y, _time, channel) => [0xe4, 0x3e, 0x3e][channel] });
  const file = await encodeWavelet(frame);
  expect(file.length).toBeLessThan(40);
  expectSameSamples(await decodeWavelet(file), frame);
});

it('codes the longest sides', async () => {
  for (const frame of [picture('GRAY8', 65535, 2), picture('GRAY8', 1, 65535)]) {
    expectSameSamples(await roundTrip(frame, { lossless: true }), frame);
  }
});

describe('previews', () => {
  const slope = picture('I420', 101, 67, { paint: (x, y, _time, plane) => 20 + 9 * plane + x + y });

  it.each([{ bpp: 2 }, { lossless: true }, { bpp: 2, fieldCoding: true }])(
    'sample a slope coded as %o',
    async (rate) => {
      for (const [preview, step] of Object.entries({ half: 2, quarter: 4, eighth: 8 })) {
        const { width, height, data } = await roundTrip(slope, rate, { preview });
        expect([width, height]).toEqual([Math.ceil(101 / step), Math.ceil(67 / step)]);
        // Mirroring bends the slope at the edges.
        for (let y = 2; y < height - 2; y++) {
          for (let x = 2; x < width - 2; x++)
            expect(Math.abs(data[y * width + x] - 20 - step * (x + y))).toBeLessThan(2);
        }
      }
    },
  );

  it('keep the level of any picture', async () => {
    for (let seed = 0; seed < 150; seed++) {
      const random = new Random(seed);
      const frame = randomPicture(random);
      frame.data.fill(201);
      const options = { lossless: seed % 2 === 0, fieldCoding: seed % 3 === 0 };
      const { data } = await roundTrip(frame, options, { preview: random.pick(['half', 'quarter', 'eighth']) });
      expect(new Set(data), `seed ${seed}`).toEqual(new Set([201]));
    }
  });
});

describe.each([false, true])('regions, with fieldCoding %s,', (fieldCoding) => {
  const area = { x: 53, y: 41, width: 45, height: 38 };
  const psnrIn = (decoded, inside = true) => psnrOf(samplesIn(decoded, area, inside), samplesIn(grey, area, inside));

  it('gain with their strength, at the cost of the rest', async () => {
    const at = (strength) => roundTrip(grey, { bpp: 0.5, fieldCoding, regions: [{ ...area, strength }] });
    const [plain, some, most] = [await at(0), await at(0.5), await at(1)];
    expect(psnrIn(some)).toBeGreaterThan(psnrIn(plain) + 5);
    expect(psnrIn(most)).toBeGreaterThan(psnrIn(some) + 2);
    expect(psnrIn(some, false)).toBeLessThan(psnrIn(plain, false));
  });

  it('can be all that is coded, exactly', async () => {
    const whole = await encodeWavelet(grey, { lossless: true, fieldCoding });
    for (let seed = 0; seed < 30; seed++) {
      const random = new Random(seed);
      const [x, y] = [random.int(-5, 199), random.int(-5, 149)];
      const region = { x, y, width: random.int(6, 40), height: random.int(6, 40) };
      const file = await encodeWavelet(grey, { lossless: true, fieldCoding, regions: [region], regionsOnly: true });
      expect(file.length).toBeLessThan(whole.length / 5);
      expect(samplesIn(await decodeWavelet(file), region), `seed ${seed}`).toEqual(samplesIn(grey, region));
    }
  });

  it('take the whole of a lossy budget when they are all that is coded', async () => {
    const options = { bpp: 0.25, fieldCoding, regions: [area] };
    const only = psnrIn(await roundTrip(grey, { ...options, regionsOnly: true }));
    expect(only).toBeGreaterThan(psnrIn(await roundTrip(grey, options)) + 1);
  });

  it('do not overflow the deepest, harshest picture', async () => {
    const paint = (x, y) => ((x ^ y) & 64 ? 255 : 0);
    const frame = picture('RGB', 256, 256, { bitDepth: 16, paint });
    const regions = [{ x: 0, y: 0, width: 256, height: 256, strength: 1 }];
    expect(errorsOf((await roundTrip(frame, { ratio: 1, regions, fieldCoding })).data, frame.data).max).toBeLessThan(2);
  });
});

it.each([
  [{ bpp: 1, ratio: 5 }, 'invalid-option', /only one of bpp and ratio/],
  [{ lossless: true, maxBytes: 900 }, 'invalid-option', /only one of maxBytes and lossless/],
  [{ bpp: 0 }, 'invalid-option', /bpp/],
  [{ bpp: NaN }, 'invalid-option', /bpp/],
  [{ maxBytes: 12 }, 'invalid-option', /allows 12 bytes.*at least \d+/],
  [{ coder: 'ebcot' }, 'invalid-option', /coder.*pswtc/],
  [{ quality: 80 }, 'invalid-option', /quality/],
  [{ regionsOnly: true }, 'invalid-option', /needs a region/],
  [{ regions: Array(256).fill({ x: 0, y: 0, width: 1, height: 1 }) }, 'limit-exceeded', /256 regions/],
])('refuses bad options, case %#', async (options, code, message) => {
  await expect(encodeWavelet(grey, options)).rejects.toMatchObject(refusal(code, message));
});

it('refuses a picture past the limits', async () => {
  const frame = { format: 'GRAY8', width: 65536, height: 1, data: new Uint8Array(65536) } as const;
  await expect(encodeWavelet(frame)).rejects.toMatchObject(refusal('limit-exceeded', /65535 a side/));
  const file = await encodeWavelet(grey);
  await expect(decodeWavelet(file, { maxPixels: 999 })).rejects.toMatchObject(refusal('limit-exceeded', /maxPixels/));
});

it('takes calls that overlap', async () => {
  const frames = [90, 12, 55].map((side) => picture('RGB', side, side));
  const decoded = await Promise.all(frames.map((frame) => roundTrip(frame, { lossless: true })));
  decoded.forEach((frame, index) => expectSameSamples(frame, frames[index]));
});
