import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { writeRegionPayload } from '../../bindings/core/region-payload.js';
import { readRegionsFromSei } from '../../bindings/h264/decode/sei.js';
import { H264Decoder, H264Encoder } from '../../bindings/h264/index.js';
import { Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { describeInput } from '../../bindings/node/describe.js';
import { workspace } from '../support/cli.js';
import { encodeAll } from '../support/encode-all.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { landscape, paintFrames, psnr, SCENES } from '../support/scenes.js';

const frames = paintFrames(SCENES.surveillance, 96, 64, 12);
const regionsOf = (frame: number) =>
  Array.from({ length: frame % 3 }, (_, index) => ({
    x: 5 * frame - 7,
    y: 20 * index,
    width: 12,
    height: 14,
    strength: 0.75,
  }));
const expected = frames.map((_, frame) => (frame % 3 ? regionsOf(frame) : undefined));

describe.each([
  ['m4v', Mpeg4Encoder, Mpeg4Decoder],
  ['264', H264Encoder, H264Decoder],
])('.%s', (extension, Encoder, Decoder) => {
  async function regionsIn(stream: Uint8Array, pieceBytes = stream.length) {
    const decoder = await Decoder.create();
    const decoded = [];
    for (let at = 0; at < stream.length; at += pieceBytes)
      decoded.push(...(await decoder.decode(stream.subarray(at, at + pieceBytes))));
    return [...decoded, ...(await decoder.flush())].map(({ regions }) => regions);
  }

  it("carries each frame's regions to our decoder and `info`, and FFmpeg passes over them", async () => {
    const { stream, pictures } = await encodeAll(Encoder, frames, { threads: 1, gop: 8 }, (frame) => ({
      regions: regionsOf(frame),
    }));
    for (const pieceBytes of [stream.length, 7]) expect(await regionsIn(stream, pieceBytes)).toEqual(expected);

    const name = `in.${extension}`;
    const { facts } = await describeInput(workspace({ [name]: stream }).path(name), {
      pipeCommand: '',
      onWarning: expect.fail,
    });
    const listed = frames.flatMap((_, frame) =>
      regionsOf(frame).map(({ strength, ...box }) => ({ frame, box: Object.values(box), strength })),
    );
    expect(facts.regions).toEqual(listed);

    const { output, log } = await ffmpegWasm(['-i', name, '-f', 'rawvideo', 'out.yuv'], { [name]: stream });
    expect(log).toBe('');
    expect(Buffer.concat(pictures).equals(output)).toBe(true);
  });

  it('reads the regions of a version 1 file', async () => {
    expect(await regionsIn(readFileSync(new URL(`fixtures/regions-v1.${extension}`, import.meta.url)))).toEqual(
      expected,
    );
  });

  it('finds a fast pan over fine texture when told of it', async () => {
    const pan = paintFrames(
      (x, y, time, plane) => (plane ? 128 : landscape(32 * (x + 45 * time), 32 * y, 0)),
      320,
      96,
      4,
    );
    const options = { threads: 1, sceneCut: false, qp: extension === 'm4v' ? 5 : 27 };
    const blind = await encodeAll(Encoder, pan, options);
    const seeded = await encodeAll(Encoder, pan, options, () => ({ globalMotion: { x: -45, y: 0 } }));
    expect(seeded.stream.length).toBeLessThan(0.7 * blind.stream.length);
    expect(psnr(seeded.pictures[3], pan[3].data as Uint8Array)).toBeGreaterThan(30);
    await expect(encodeAll(Encoder, pan, options, () => ({ globalMotion: { x: NaN, y: 0 } }))).rejects.toThrow(
      'globalMotion.x',
    );
  });
});

it('finds the regions after other SEI messages, escaped ones too', () => {
  const payload = writeRegionPayload(regionsOf(2));
  const long = [5, 255, 45, 0, 0, 3, 1, ...new Array(297).fill(9)];
  const nal = Uint8Array.from([6, ...long, 5, payload.length, ...payload, 0x80]);
  expect(readRegionsFromSei(nal)).toEqual(regionsOf(2));
  expect(readRegionsFromSei(nal.subarray(0, -3))).toBeUndefined();
});

it("keeps MPEG-4's buffer by leaving out a list of regions that does not fit", async () => {
  const regions = Array.from({ length: 200 }, (_, x) => ({ x, y: 0, width: 9, height: 9 }));
  const { packets } = await encodeAll(Mpeg4Encoder, frames, { bitrate: 40_000, buffer: 8000, threads: 1 }, () => ({
    regions,
  }));
  let fullness = 0;
  for (const { data } of packets) {
    expect((fullness += 8 * data.length)).toBeLessThanOrEqual(8000);
    fullness = Math.max(0, fullness - 40_000 / 25);
  }
});
