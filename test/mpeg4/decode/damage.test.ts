import { describe, expect, it } from 'vitest';
import { Mpeg4Decoder } from '../../../bindings/mpeg4/index.js';
import { firstDifference } from '../../support/bytes.js';
import { psnr } from '../../support/scenes.js';
import { decode, encodeLibavcodec, vopsOf } from './support.js';

const MACROBLOCKS = 6 * 5;
const streams = {
  plain: await encodeLibavcodec('-q:v 6 -g 6 -flags +mv4+aic'),
  packets: await encodeLibavcodec('-q:v 6 -g 6 -ps 60'),
  partitions: await encodeLibavcodec('-q:v 6 -g 6 -ps 60 -data_partitioning 1 -flags +mv4'),
};
const joined = (frames) => Buffer.concat(frames.map(({ data }) => data));

describe('damage', () => {
  it.each(['packets', 'partitions'])('in %s stays within a few macroblocks, and ends at a key frame', async (name) => {
    const stream = streams[name];
    const [whole, vops] = [await decode(stream), vopsOf(stream)];
    const middle = (vops[2].at + vops[3].at) >> 1;
    const { frames, warnings } = await decode(Buffer.from(stream).fill(0, middle, middle + 6));
    expect(warnings).toEqual(['damaged or missing data was concealed, first in coded frame 3']);
    expect(frames.map(({ concealed }) => concealed > 0)).toEqual(whole.frames.map((_, index) => index === 2));
    expect(frames[2].concealed).toBeLessThan(MACROBLOCKS / 2);
    expect(psnr(frames[2].data, whole.frames[2].data)).toBeGreaterThan(25);
    expect(firstDifference(joined(frames.slice(6)), joined(whole.frames.slice(6)))).toBe(-1);
  });

  it('at the end, wherever that is cut, leaves the frames before it exact', async () => {
    const stream = streams.plain;
    const [whole, vops] = [await decode(stream), vopsOf(stream)];
    for (let cut = vops[2].at + 4; cut < vops[3].at - 1; cut += 5) {
      const { frames } = await decode(stream.subarray(0, cut));
      expect(firstDifference(joined(frames.slice(0, 2)), joined(whole.frames.slice(0, 2)))).toBe(-1);
      expect([frames.length, frames[2].concealed > 0], `cut at ${cut}`).toEqual([3, true]);
    }
  });

  it('at the start costs the frames up to the next headers', async () => {
    const whole = await decode(streams.plain);
    const { bytes, warnings } = await decode(streams.plain.subarray(vopsOf(streams.plain)[1].at + 9));
    expect(firstDifference(bytes, joined(whole.frames.slice(6)))).toBe(-1);
    expect(warnings).toEqual([expect.stringMatching(/skipped/)]);
  });

  it('shows nothing of an earlier stream', async () => {
    const vops = vopsOf(streams.plain);
    const headless = Buffer.concat([streams.plain.subarray(0, vops[0].at), streams.plain.subarray(vops[1].at)]);
    const decoder = await Mpeg4Decoder.create();
    await decoder.decode(streams.packets);
    await decoder.flush();
    const frames = [...(await decoder.decode(headless)), ...(await decoder.flush())];
    expect(firstDifference(joined(frames), (await decode(headless)).bytes)).toBe(-1);
    expect(frames[0].concealed).toBe(MACROBLOCKS);
  });
});
