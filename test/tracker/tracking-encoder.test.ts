import { describe, expect, it } from 'vitest';
import { H264Encoder } from '../../bindings/h264/index.js';
import { Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { TrackingEncoder } from '../../bindings/tracker/index.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { psnr } from '../support/scenes.js';
import { HEIGHT, render, SCENES, truthOf, WIDTH } from './scenes.js';
import { trackAll } from './support.js';

const scene = { ...SCENES['a spot over terrain, under a pan'], frames: 40 };
const frames = render(scene).map((frame) => ({ ...frame, colorSpace: { fullRange: false } }));
const size = { width: WIDTH, height: HEIGHT };

/** Every frame passes through one buffer, as from a camera. */
async function feed(encoder) {
  const data = new Uint8Array(WIDTH * HEIGHT);
  const packets = [];
  for (const frame of frames) {
    data.set(frame.data);
    packets.push(...(await encoder.encode({ ...frame, data })));
  }
  data.fill(0);
  packets.push(...(await encoder.flush()));
  encoder.close();
  return Buffer.concat(packets.map(({ data }) => data));
}

/** The samples around the target, once the tracker has had time to find it. */
function targetOf(lumaOf: (time: number) => ArrayLike<number>) {
  return Uint8Array.from(
    frames.slice(8).flatMap((_, index) => {
      const [luma, { x, y }] = [lumaOf(index + 8), truthOf(scene, index + 8)];
      return Array.from(
        { length: 96 },
        (_, at) => luma[Math.round(y + Math.floor(at / 12)) * WIDTH + Math.round(x) + (at % 12)],
      );
    }),
  );
}

describe.each([
  ['m4v', Mpeg4Encoder],
  ['264', H264Encoder],
])('.%s', (extension, Encoder) => {
  const create = (threads = 1) => Encoder.create({ ...size, bitrate: 100_000, threads });
  const tracked = async (options) => feed(await TrackingEncoder.create(await create(), { ...size, ...options }));

  it('keeps the target sharper at the same bitrate, with the same bytes on a worker', async () => {
    const [plain, single] = [await feed(await create()), await tracked({ schedule: 'single' })];
    expect((await tracked({ schedule: 'pipeline' })).equals(single)).toBe(true);
    const beforeWorkers = await TrackingEncoder.create(await create(2), size);
    expect(beforeWorkers.schedule).toBe('single');
    expect((await feed(beforeWorkers)).equals(single)).toBe(true);
    const quality = [];
    for (const stream of [plain, single]) {
      const name = `in.${extension}`;
      const { output } = await ffmpegWasm(['-i', name, '-f', 'rawvideo', 'out.yuv'], { [name]: stream });
      const decoded = targetOf((time) => output.subarray(1.5 * WIDTH * HEIGHT * time));
      quality.push(
        psnr(
          decoded,
          targetOf((time) => frames[time].data),
        ),
      );
    }
    expect(quality[1] - quality[0]).toBeGreaterThan(4);
    expect(single.length / plain.length).toBeLessThan(1.1);
  });
});

function recorder() {
  const calls = [];
  const encode = async (frame, options) => (calls.push({ first: frame.data[0], ...options }), []);
  return { calls, encode, flush: async () => [], close: () => undefined };
}

it('holds at most three frames back, and passes on what a tracker alone would report', async () => {
  const [coder, tracks] = [recorder(), []];
  const encoder = await TrackingEncoder.create(coder, {
    ...size,
    schedule: 'pipeline',
    strength: 0.4,
    onTrack: (track) => tracks.push(track),
  });
  await Promise.all(
    frames.map(async (frame, index) => {
      await encoder.encode(frame, { keyFrame: index === 9 });
      expect(coder.calls.length).toBeGreaterThanOrEqual(index - 2);
    }),
  );
  await encoder.flush();
  encoder.close();
  expect(tracks).toEqual(await trackAll(frames));
  const expected = tracks.map(({ frame, box, globalMotion }) => ({
    ...{ first: frames[frame].data[0], keyFrame: frame === 9, globalMotion },
    regions: box ? [expect.objectContaining({ x: box.x - 4, y: box.y - 4, strength: 0.4 })] : [],
  }));
  expect(coder.calls).toEqual(expected);
});

it('names what is wrong, and carries on after a refused frame', async () => {
  const coder = recorder();
  await expect(TrackingEncoder.create(coder, { ...size, strength: 2 })).rejects.toThrow('strength is 2');
  await expect(TrackingEncoder.create(undefined, size)).rejects.toThrow('coder is undefined');
  const encoder = await TrackingEncoder.create(coder, { ...size, threads: 1 });
  await expect(encoder.encode({ ...frames[0], width: 8 })).rejects.toMatchObject({ code: 'invalid-frame' });
  await encoder.encode(frames[0]);
  expect(coder.calls).toHaveLength(1);
  encoder.close();
  await expect(encoder.flush()).rejects.toMatchObject({ code: 'closed' });
});
