import { describe, expect, it } from 'vitest';
import type { Packet } from '../../../bindings/mpeg4/index.js';
import { Random } from '../../support/random.js';
import { moving, paintFrames, psnr, SCENES } from '../../support/scenes.js';
import { decodeWithFfmpeg, encodeFrames, expectFfmpegAgrees } from './support.js';

/** The highest level of a bucket that takes each packet whole, and then drains for a frame's time. */
function peakFullness(packets: Packet[], bitrate: number, frameRate = 25) {
  let [fullness, peak] = [0, 0];
  for (const { data } of packets) {
    fullness += 8 * data.length;
    peak = Math.max(peak, fullness);
    fullness = Math.max(0, fullness - bitrate / frameRate);
  }
  return peak;
}

const rateOf = (packets: Packet[]) =>
  (8 * 25 * packets.reduce((sum, { data }) => sum + data.length, 0)) / packets.length;

describe('over ten seconds', () => {
  const frames = paintFrames(SCENES.moving, 128, 96, 250);

  it.each([
    { bitrate: 60_000 },
    { bitrate: 400_000, preset: 'best' },
    { bitrate: 200_000, gop: 12 },
    { bitrate: 200_000, buffer: 40_000 },
    { bitrate: 600_000, gop: 1 },
  ] as const)('keeps within a twentieth of the rate: %j', async (options) => {
    const { packets, warnings } = await encodeFrames(frames, options);
    expect(Math.abs(rateOf(packets) / options.bitrate - 1)).toBeLessThan(0.05);
    expect(peakFullness(packets, options.bitrate)).toBeLessThanOrEqual(options.buffer ?? options.bitrate);
    expect(warnings).toEqual([]);
  });

  it('loses little against a constant quantiser of the same size', async () => {
    const constant = await encodeFrames(frames, { qp: 6 });
    const controlled = await encodeFrames(frames, { bitrate: rateOf(constant.packets) });
    const source = Buffer.concat(frames.map(({ data }) => data as Uint8Array));
    const [wanted, actual] = [constant, controlled].map(({ pictures }) => psnr(Buffer.concat(pictures), source));
    expect(actual).toBeGreaterThan(wanted - 0.3);
  });
});

describe('the buffer', () => {
  const [width, height, macroblocks] = [96, 64, 24];
  const scenes = Object.values(SCENES).map((paint) => paintFrames(paint, width, height, 12));

  it('never overflows, whatever the pictures, settings and requests', async () => {
    for (let seed = 0; seed < 200; seed++) {
      const random = new Random(seed);
      const frames = Array.from({ length: 6 }, () => random.pick(scenes).slice(0, random.int(1, 12))).flat();
      const frameRate = random.pick([0.2, 1, 25, 30000 / 1001, 240]);
      const share = random.pick([180, 400, 1500, 6000, 50_000]);
      const least = Math.max(share + 1, 453 + 24 * macroblocks);
      const options = {
        ...{ frameRate, bitrate: Math.max(1000, Math.floor(share * frameRate)) },
        ...{ gop: random.pick([1, 2, 10, 250]), preset: random.pick(['fast', 'best'] as const) },
      };
      const buffer = Math.max(Math.ceil(options.bitrate / frameRate), least) * random.pick([1, 1, 1.5, 4, 20]);
      const requests = [{}, {}, {}, { keyFrame: true }, { qpOffsets: new Int8Array(macroblocks).fill(-30) }];
      const { packets, stream } = await encodeFrames(frames, { ...options, buffer }, () => random.pick(requests));
      expect(packets).toHaveLength(frames.length);
      expect(peakFullness(packets, options.bitrate, frameRate), `seed ${seed}`).toBeLessThanOrEqual(buffer);
      if (seed % 20 === 0) expect((await decodeWithFfmpeg(stream)).log, `seed ${seed}`).toBe('');
    }
  });

  it('repeats frames that have no room, says so once, and recovers', async () => {
    const frames = [...scenes[3], ...paintFrames(moving(1), width, height, 60)];
    const result = await encodeFrames(frames, { bitrate: 30_000, buffer: 15_000 });
    expect(result.warnings).toEqual([expect.stringContaining('the frame before is shown again')]);
    expect(peakFullness(result.packets, 30_000)).toBeLessThanOrEqual(15_000);
    expect(psnr(result.pictures.at(-1), frames.at(-1).data as Uint8Array)).toBeGreaterThan(28);
    await expectFfmpegAgrees(result);
  });

  it('sends only a header where even skipped macroblocks are too many bits', async () => {
    const frames = paintFrames(SCENES.noise, 320, 240, 6);
    const { packets, stream, pictures } = await encodeFrames(frames, { bitrate: 5000, buffer: 8000 });
    expect(packets.map(({ data }) => data.length).slice(1)).toEqual([6, 6, 6, 6, 6]);
    const { output, log } = await decodeWithFfmpeg(stream);
    expect(log).toBe('');
    expect(Buffer.from(output.subarray(0, pictures[0].length)).equals(pictures[5])).toBe(true);
  });

  it('holds back a key frame until there is room for it', async () => {
    const frames = paintFrames(SCENES.moving, width, height, 40);
    const request = (index: number) => ({ keyFrame: index === 1 });
    const { keyFrames } = await encodeFrames(frames, { bitrate: 10_000, buffer: 1500 }, request);
    expect(keyFrames).toHaveLength(2);
    expect(keyFrames[1]).toBeGreaterThan(1);
  });
});
