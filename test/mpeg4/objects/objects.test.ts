import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { withStrength } from '../../../bindings/core/region-strength.js';
import { splitUnits } from '../../../bindings/core/start-code-units.js';
import { extractMpeg4Object, Mpeg4Decoder } from '../../../bindings/mpeg4/index.js';
import { objectOf, OBJECTS, readRecord } from '../../../bindings/mpeg4/objects/format.js';
import { firstDifference } from '../../support/bytes.js';
import { Random } from '../../support/random.js';
import { landscape, paintFrames, psnr, SCENES } from '../../support/scenes.js';
import { decodeWithFfmpeg, encodeFrames } from '../encode/support.js';
import { boxAt, crossing, decodeAll, encodeObjects, followed, maskOf } from './support.js';

const frames = crossing();
const joined = (decoded) => Buffer.concat(decoded.map(({ data }) => data));
const bytesOf = (stream: Uint8Array, object: string) =>
  splitUnits(stream).reduce((sum, unit) => sum + (objectOf(unit) === object ? unit.length : 0), 0);

/** Our decoder must show the reconstruction, and FFmpeg's pictures of the two objects must make it up. */
async function expectDecodersAgree({ stream, pictures }, what = '') {
  const decoded = await decodeAll(stream, { onWarning: expect.fail });
  expect(firstDifference(joined(decoded), Buffer.concat(pictures)), what).toBe(-1);
  const played = [];
  for (const object of OBJECTS) {
    const { output, log } = await decodeWithFfmpeg(extractMpeg4Object(stream, { object }));
    expect(log, what).toBe('');
    expect(output.length, what).toBe(pictures.length * pictures[0].length);
    played.push(output);
  }
  const mask = Buffer.concat(decoded.map((frame) => maskOf(frame.regions, frame)));
  const composed = mask.map((isTarget, at) => played[isTarget ? 0 : 1][at]);
  expect(firstDifference(composed, Buffer.concat(pictures)), what).toBe(-1);
  return { decoded, target: played[0] };
}

describe('the objects layout', () => {
  it('follows a target that moves, grows, vanishes and returns, with no key frame for it', async () => {
    const encoded = await encodeObjects(frames, { qp: 12 });
    const { decoded } = await expectDecodersAgree(encoded);
    expect(encoded.keyFrames).toEqual([0]);
    expect(decoded.map(({ timestamp }) => timestamp)).toEqual(frames.map((_, time) => 40_000 * time));
    expect(decoded.map(({ regions = [] }) => regions)).toEqual(frames.map((_, time) => followed(time).regions));

    const plain = await encodeFrames(frames, { qp: 12 });
    const mask = Buffer.concat(decoded.map((frame) => maskOf(frame.regions, frame)));
    const inTarget = (pictures) => Buffer.concat(pictures).filter((_, at) => mask[at]);
    const source = inTarget(frames.map(({ data }) => data));
    expect(psnr(inTarget(encoded.pictures), source)).toBeGreaterThan(psnr(inTarget(plain.pictures), source) + 5);
  });

  it('agrees with FFmpeg, keeps its buffer and gives the same bytes on workers, whatever the shapes', async () => {
    for (let seed = 0; seed < 9; seed++) {
      const random = new Random(seed);
      const [width, height] = [random.int(17, 150), random.int(1, 100)];
      const scene = paintFrames(random.pick(Object.values(SCENES)), width, height, 14);
      const side = (size: number) => random.int(0, 10 * size) / 10;
      const asked = scene.map(() => ({
        keyFrame: random.int(0, 9) === 0,
        regions: Array.from({ length: random.pick([0, 1, 1, 1, 3, 40]) }, () => ({
          ...{ x: side(width) - 8, y: side(height) - 8, width: side(width), height: side(height) },
          strength: random.int(0, 4) / 4,
        })),
      }));
      const bitrate = random.pick([17_000, 60_000, 300_000]);
      const rate = seed % 3 ? { bitrate, buffer: Math.max(6600, bitrate / 25) } : { qp: random.int(1, 31) };
      const options = { ...rate, preset: random.pick(['fast', 'best']), gop: random.pick([1, 5, 99]) };
      const encoded = await encodeObjects(scene, options, (time) => asked[time]);
      await expectDecodersAgree(encoded, `seed ${seed}`);
      let fullness = 0;
      for (const { data } of rate.buffer ? encoded.packets : []) {
        expect((fullness += 8 * data.length), `seed ${seed}`).toBeLessThanOrEqual(rate.buffer);
        fullness = Math.max(0, fullness - bitrate / 25);
      }
      if (seed > 2) continue;
      const threaded = await encodeObjects(scene, { ...options, schedule: 'pipeline' }, (time) => asked[time]);
      expect(firstDifference(threaded.stream, encoded.stream), `seed ${seed}`).toBe(-1);
    }
  });

  it("spends nothing on what lies in the background's hole", async () => {
    const hole = { x: 32, y: 16, width: 64, height: 48 };
    const mask = maskOf([hole], frames[0]);
    const backgroundWith = async (inside) => {
      const scene = paintFrames(inside, 128, 80, 6).map((frame, time) => ({
        ...frame,
        data: frame.data.map((sample, at) => (mask[at] ? sample : frames[0].data[at] + time)),
      }));
      const { stream } = await encodeObjects(scene, { sceneCut: false, searchRange: 0 }, () => ({ regions: [hole] }));
      return extractMpeg4Object(stream, { object: 'background', layout: 'objects' });
    };
    const background = await backgroundWith(SCENES.noise);
    expect(firstDifference(background, await backgroundWith(SCENES.flat))).toBe(-1);
    const { cuts } = readRecord(splitUnits(background).find(objectOf));
    expect(cuts.filter((_, index) => index % 2 === 0)).toEqual([4, 4, 4]);
  });

  it('gives either object alone: the target on grey, and the background filled in', async () => {
    const { stream, pictures } = await encodeObjects(frames, { gop: 6 });
    for (const object of OBJECTS) {
      const alone = await decodeAll(stream, { object });
      const narrow = extractMpeg4Object(stream, { object, layout: 'objects' });
      expect(firstDifference(joined(await decodeAll(narrow, { onWarning: expect.fail })), joined(alone))).toBe(-1);
      expect(firstDifference(extractMpeg4Object(narrow, { object }), extractMpeg4Object(stream, { object }))).toBe(-1);
      expect(narrow.length).toBeLessThan(bytesOf(stream, object) + 200);
      alone.forEach(({ data }, time) => {
        const mask = maskOf(followed(time).regions, frames[0]);
        const isOwn = (_, at: number) => mask[at] === +(object === 'target');
        expect(firstDifference(data.filter(isOwn), pictures[time].filter(isOwn))).toBe(-1);
        const rest = data.filter((_, at) => !isOwn(_, at));
        expect(rest.every((sample) => (object === 'target' ? sample === 128 : sample > 30 && sample < 110))).toBe(true);
      });
    }
  });

  it('leaves no trail where a player shows the target', async () => {
    const encoded = await encodeObjects(frames, {}, (time) => followed(time < 8 ? time : 8));
    const { target } = await expectDecodersAgree(encoded);
    expect(target.subarray(-frames[0].data.length).every((sample) => Math.abs(sample - 128) <= 1)).toBe(true);
  });

  it('keeps to the bitrate, of which `area` gives the target its share', async () => {
    const scene = paintFrames(
      (x, y, time, plane) => landscape(4 * x + 5 * time, 4 * y + 3 * time, plane),
      192,
      128,
      100,
    );
    const regions = withStrength([{ x: 32, y: 32, width: 96, height: 64 }], 'area', 192, 128);
    const { stream } = await encodeObjects(scene, { bitrate: 400_000 }, () => ({ regions }));
    expect(Math.abs((8 * stream.length) / 4 / 400_000 - 1)).toBeLessThan(0.03);
    expect(bytesOf(stream, 'target') / stream.length).toBeCloseTo(1 - (0.25 - 1) ** 2, 1);
  });

  it('decodes a packet at once, pieces of any size, and a stream that changes its layout', async () => {
    const { stream, packets, pictures } = await encodeObjects(frames, { gop: 6 });
    for (const form of [(packet) => packet, ({ data }) => data]) {
      const decoder = await Mpeg4Decoder.create();
      for (const packet of packets) expect((await decoder.decode(form(packet))).length).toBe(1);
    }
    const plain = await encodeFrames(frames.slice(0, 3));
    const mixed = Buffer.concat([plain.stream, stream, plain.stream, stream]);
    const expected = Buffer.concat([...plain.pictures, ...pictures, ...plain.pictures, ...pictures]);
    for (const pieceBytes of [1, 7, 500]) {
      const decoded = await decodeAll(mixed, { onWarning: expect.fail }, pieceBytes);
      expect(firstDifference(joined(decoded), expected)).toBe(-1);
    }
  });

  it('conceals a lost record, and is exact again from the next key frame', async () => {
    const { stream, pictures } = await encodeObjects(frames, { gop: 6 });
    for (const object of OBJECTS) {
      const units = splitUnits(stream);
      const lost = units.filter((unit) => objectOf(unit) === object)[3];
      const warnings = [];
      const onWarning = (message: string) => warnings.push(message);
      const decoded = await decodeAll(Buffer.concat(units.filter((unit) => unit !== lost)), { onWarning });
      expect(decoded.map(({ concealed }) => concealed > 0)).toEqual(frames.map((_, time) => time === 3));
      expect(decoded[3].regions).toEqual([{ ...boxAt(3), strength: 0.6 }]);
      expect(firstDifference(joined(decoded.slice(6)), Buffer.concat(pictures.slice(6)))).toBe(-1);
      expect(warnings).toEqual(['damaged or missing data was concealed']);
    }
  });

  it('says why an object cannot be had', async () => {
    const [{ stream }, plain] = [await encodeObjects(frames), await encodeFrames(frames)];
    const narrow = extractMpeg4Object(stream, { object: 'target', layout: 'objects' });
    const later = Buffer.from(stream);
    later[later.indexOf('FCOB') + 4] = 2;
    for (const [bytes, message] of [
      [plain.stream, 'not in the MPEG-4 objects layout'],
      [narrow, 'holds only the target'],
      [later, 'has version 2'],
    ] as const) {
      await expect(decodeAll(bytes, { object: 'background' })).rejects.toThrow(message);
      expect(() => extractMpeg4Object(bytes, { object: 'background' })).toThrow(message);
    }
    await expect(encodeObjects(frames, { layout: 'object' })).rejects.toThrow('layout');
  });

  it('reads a version 1 file', async () => {
    const decoded = await decodeAll(readFileSync(new URL('fixtures/objects-v1.m4v', import.meta.url)));
    expect(decoded.map(({ regions = [] }) => regions)).toEqual(frames.map((_, time) => followed(time).regions));
    expect(psnr(joined(decoded), joined(frames))).toBeGreaterThan(30);
    expect(createHash('sha256').update(joined(decoded)).digest('hex').slice(0, 16)).toBe('f2c3698bf8607cd5');
  });
});
