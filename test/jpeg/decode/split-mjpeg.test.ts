import { expect, it } from 'vitest';
import { decodeJpeg, splitMjpeg } from '../../../bindings/jpeg/index.js';
import { firstDifference } from '../../support/bytes.js';
import { Random } from '../../support/random.js';
import { exifSegment, join, offsetsOf, segment, turboEncode, withSegments } from './support.js';

const frames = [
  turboEncode(40, 30),
  withSegments(turboEncode(24, 24, { seed: 2 }), exifSegment(1, false, turboEncode(8, 8))),
  turboEncode(30, 30, { progressive: true }),
  withSegments(
    turboEncode(8, 8),
    segment(0xfe, [0xff, 0xd9, 0xff, 0xd8, 0xff]),
    segment(0xdb, [3, ...Array(30).fill(255), 216, ...Array(33).fill(255)]),
  ),
];

function* chunksOf(bytes: Uint8Array, nextSize: () => number) {
  for (let at = 0; at < bytes.length;) yield bytes.subarray(at, (at += nextSize()));
}

async function split(chunks: Iterable<Uint8Array>, options = {}) {
  const found: Uint8Array[] = [];
  for await (const frame of splitMjpeg(chunks, options)) found.push(frame);
  return found;
}

function expectFrames(found: Uint8Array[], expected: Uint8Array[]) {
  expect(found.length).toBe(expected.length);
  expect(found.map((frame, index) => firstDifference(frame, expected[index]))).toEqual(expected.map(() => -1));
}

it.each([
  ['nothing', []],
  ['zeros', new Uint8Array(500)],
  ['fill bytes', [0xff, 0xff, 0xff]],
  ['stray markers', [0xff, 0xd9, 0xff, 0xe0, 0x7f, 0, 0xff, 0xd8, 0]],
  ['multipart boundaries', Buffer.from('\r\n--frame\r\nContent-Type: image/jpeg\r\n\r\n')],
])('finds frames with %s between them, however the stream is cut', async (_, gap) => {
  const stream = join(gap, ...frames.flatMap((frame) => [frame, gap]));
  const random = new Random(1);
  for (const nextSize of [() => 1, () => random.int(0, 9), () => random.int(1, 3000), () => stream.length]) {
    expectFrames(await split(chunksOf(stream, nextSize)), frames);
  }
});

it('copes with frames and chunks larger than its buffer', async () => {
  const large = withSegments(frames[0], ...Array(9).fill(segment(0xe2, new Random(1).bytes(65000))));
  const expected = [frames[1], large, ...Array(200).fill(frames[2]), large];
  for (const size of [5000, 1e7]) expectFrames(await split(chunksOf(join(...expected), () => size)), expected);
});

it('yields a frame before it asks for more', async () => {
  async function* camera() {
    yield frames[0];
    throw new Error('read too far');
  }
  expect((await splitMjpeg(camera()).next()).value).toEqual(frames[0]);
});

it('yields a cut-off frame as it is, in the middle or at the end', async () => {
  for (const length of [2, 3, 30, frames[1].length - 50]) {
    const expected = [frames[0].subarray(0, -100), frames[2], frames[1].subarray(0, length)];
    const found = await split([join(...expected)]);
    expectFrames(found, expected);
    await expect(decodeJpeg(found[2])).rejects.toMatchObject({ code: 'truncated' });
  }
});

it('does not lose the frame after one that is cut off inside its header', async () => {
  const lost: number[] = [];
  for (let length = offsetsOf(frames[0], 0xdb)[0]; length < 700; length++) {
    const found = await split([join(frames[0].subarray(0, length), frames[2], ...Array(20).fill(frames[0]))]);
    if (!found[1] || firstDifference(found[1], frames[2]) !== -1) lost.push(length);
  }
  expect(lost).toEqual([]);
});

it('finds a frame that starts in the last bytes of a cut-off table, also a byte at a time', async () => {
  const cut = frames[0].subarray(0, offsetsOf(frames[0], 0xdb)[1] - 2);
  expectFrames(await split(chunksOf(join(cut, frames[2]), () => 1)), [cut, frames[2]]);
});

it('stops at a frame that never ends, after yielding those before it', async () => {
  function* endless() {
    yield join(frames[0], frames[0].subarray(0, -2));
    for (;;) yield new Uint8Array(10_000);
  }
  const found = splitMjpeg(endless(), { maxFrameBytes: 1e6 });
  expect((await found.next()).value).toEqual(frames[0]);
  await expect(found.next()).rejects.toMatchObject({ code: 'limit-exceeded' });
});

it('keeps nothing of what stands between frames', async () => {
  const chunks = [frames[0], ...Array(100).fill(new Uint8Array(50_000)), frames[2]];
  expectFrames(await split(chunks, { maxFrameBytes: 5000 }), [frames[0], frames[2]]);
});

it('refuses what is not a stream of bytes', async () => {
  for (const chunks of [frames[0], undefined, ['text']])
    await expect(split(chunks)).rejects.toMatchObject({ code: 'invalid-option' });
});
