import { expect, it } from 'vitest';
import { type Frame, packedSize, PIXEL_FORMATS } from '../../bindings/core/frame.js';
import { Tracker } from '../../bindings/tracker/index.js';
import { Random } from '../support/random.js';
import { HEIGHT, render, SCENES, WIDTH } from './scenes.js';
import { trackAll } from './support.js';

const frames = render({ ...SCENES['a bright spot in the sky'], frames: 8 });
const size = { width: WIDTH, height: HEIGHT };

it('reports the box, its offset from the centre, and the state', async () => {
  const [first] = await trackAll(frames, { x: 34, y: 56, width: 12, height: 8 });
  const [box, error, globalMotion] = [
    { x: 34, y: 56, width: 12, height: 8 },
    { x: -120, y: -68 },
    { x: 0, y: 0 },
  ];
  expect(first).toEqual({ frame: 0, box, state: 'tracking', confidence: 1, error, globalMotion });
});

it('gives the same results for every 8-bit format and layout', async () => {
  const expected = await trackAll(frames);
  for (const [format, channels] of [
    ['RGB', 3],
    ['BGRA', 4],
    ['NV12', 1],
  ] as const) {
    const converted = frames.map(({ data }): Frame => {
      const stride = channels * WIDTH + 5;
      const bytes = new Uint8Array(3 + 2 * stride * HEIGHT);
      data.forEach((value, at) => {
        const start = 3 + Math.floor(at / WIDTH) * stride + (at % WIDTH) * channels;
        bytes.fill(value, start, start + Math.min(3, channels));
      });
      const layout = [
        { offset: 3, stride },
        { offset: 3 + stride * HEIGHT, stride },
      ].slice(0, format === 'NV12' ? 2 : 1);
      return { format, ...size, data: bytes, layout };
    });
    expect(await trackAll(converted), format).toEqual(expected);
  }
});

it('finds the target in 8-bit pictures stored in 16 bits, grey or RGB', async () => {
  const { box } = (await trackAll(frames)).at(-1);
  for (const [format, channels] of [
    ['GRAY16', 1],
    ['RGB', 3],
  ] as const) {
    const widen = ({ data }: Frame) =>
      new Uint16Array(channels * data.length).map((_, at) => 257 * data[Math.floor(at / channels)]);
    const tracks = await trackAll(frames.map((frame) => ({ format, ...size, bitDepth: 16, data: widen(frame) })));
    expect(tracks.at(-1).box.x).toBeCloseTo(box.x, 0);
  }
});

it('takes a new target in any frame', async () => {
  const tracker = await Tracker.create(size);
  await tracker.track(frames[0]);
  const box = { x: 300, y: 100, width: 40, height: 30 };
  expect((await tracker.track(frames[1], { box })).box).toEqual({ ...box, width: 20 });
});

it('gives finite boxes inside the picture for any size, format, content and first box', async () => {
  const random = new Random(2);
  for (let run = 0; run < 120; run++) {
    const [width, height] = [0, 1].map(() => random.int(1, random.pick([3, 20, 70, 200])));
    const shape = { format: random.pick(PIXEL_FORMATS), width, height };
    const fill = [
      () => random.bytes(packedSize(shape)),
      () => new Uint8Array(packedSize(shape)).fill(random.pick([0, 255])),
    ];
    const input = Array.from({ length: 14 }, () => ({ ...shape, data: random.pick(fill)() }));
    const side = () => random.pick([0.01, 1, 9, 5000]);
    const first = { x: random.int(0, width - 1), y: random.int(0, height - 1), width: side(), height: side() };
    for (const { box, confidence, globalMotion } of await trackAll(input, run % 3 ? first : undefined)) {
      const isInside =
        !box || (box.x >= 0 && box.y >= 0 && box.x + box.width < width + 0.02 && box.y + box.height < height + 0.02);
      const isSound = confidence >= 0 && confidence <= 1 && Number.isFinite(globalMotion.x + globalMotion.y);
      expect(isInside && isSound && (!box || box.width * box.height > 0), `run ${run}`).toBe(true);
    }
  }
});

it('names what is wrong, and carries on after a refused frame', async () => {
  await expect(Tracker.create({ width: 9000, height: 9000 })).rejects.toMatchObject({ code: 'limit-exceeded' });
  await expect(Tracker.create({ ...size, init: 1 } as never)).rejects.toThrow('unknown key "init"');
  await expect(Tracker.create({ ...size, box: { x: 400, y: 0, width: 5, height: 5 } })).rejects.toThrow(
    'lies outside the 320×256',
  );
  await expect(Tracker.create({ ...size, box: { x: 4, y: 0, width: 0, height: 5 } })).rejects.toThrow('box.width is 0');
  const tracker = await Tracker.create(size);
  await expect(tracker.track({ ...frames[0], width: 100 })).rejects.toThrow('created for 320×256');
  expect(await tracker.track(frames[0])).toEqual((await trackAll(frames))[0]);
  tracker.close();
  await expect(tracker.track(frames[0])).rejects.toMatchObject({ code: 'closed' });
});
