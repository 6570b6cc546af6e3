// How input may be cut, and what the caller gets back.
import { describe, expect, it } from 'vitest';
import { Mpeg4Decoder, Mpeg4Encoder } from '../../../bindings/mpeg4/index.js';
import { firstDifference } from '../../support/bytes.js';
import { encodeAll } from '../../support/encode-all.js';
import { Random } from '../../support/random.js';
import { paintFrames, SCENES } from '../../support/scenes.js';
import { decode, decodeByFfmpeg, decodePieces, encodeLibavcodec, vopsOf } from './support.js';

const clip = { width: 48, height: 32, frames: 7 };
const stream = await encodeLibavcodec('-q:v 12 -bf 2 -ps 40 -r 25', clip);
const expected = await decodeByFfmpeg(stream);

describe('Mpeg4Decoder', () => {
  it('gives the same frames wherever a stream is cut in two', async () => {
    const decoder = await Mpeg4Decoder.create({ onWarning: expect.fail });
    for (let cut = 0; cut <= stream.length; cut++) {
      const pieces = [await decoder.decode(stream.subarray(0, cut)), await decoder.decode(stream.subarray(cut))];
      const frames = [...pieces.flat(), ...(await decoder.flush())];
      expect(firstDifference(Buffer.concat(frames.map(({ data }) => data)), expected), `cut at ${cut}`).toBe(-1);
    }
  });

  it.each([1, 3, 50, 700])('takes pieces of up to %i bytes in a buffer that is reused', async (most) => {
    const random = new Random(most);
    function* pieces() {
      const buffer = Buffer.alloc(most);
      for (let at = 0, length; at < stream.length; at += length) {
        length = stream.copy(buffer.fill(1), 0, at, at + random.int(1, most));
        yield buffer.subarray(0, length);
      }
    }
    const { bytes, frames } = await decodePieces(pieces());
    expect(firstDifference(bytes, expected)).toBe(-1);
    expect(frames.map(({ timestamp }) => timestamp / 40_000)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  it('takes headers apart, and hands timestamps back in display order', async () => {
    const starts = vopsOf(stream).map(({ at }) => at);
    const times = [0, 35, 10, 22, 90, 50, 61];
    const packets = starts.map((at, index) => ({
      data: stream.subarray(at, starts[index + 1]),
      timestamp: times[index],
    }));
    const { bytes, frames } = await decodePieces(packets, { description: stream.subarray(0, starts[0]) });
    expect(firstDifference(bytes, expected)).toBe(-1);
    expect(frames.map(({ timestamp }) => timestamp)).toEqual([0, 10, 22, 35, 50, 61, 90]);
  });

  it.each([
    [16, 64],
    [33, 17],
    [64, 48],
  ])("gives each of our encoder's %i×%i frames at once, as it was reconstructed", async (width, height) => {
    const colorSpace = { primaries: 'bt709', transfer: 'bt709', matrix: 'bt709', fullRange: true };
    const sources = paintFrames(SCENES.moving, width, height, 5).map((frame) => ({ ...frame, colorSpace }));
    const { packets, pictures } = await encodeAll(Mpeg4Encoder, sources, { qp: 4, schedule: 'single' });
    const decoder = await Mpeg4Decoder.create();
    for (const [index, packet] of packets.entries()) {
      const frames = await decoder.decode(index % 2 ? packet : packet.data);
      expect(frames).toMatchObject([{ format: 'I420', width, height, colorSpace }]);
      expect(firstDifference(frames[0].data, pictures[index])).toBe(-1);
    }
  });

  it('follows a change of size', async () => {
    const larger = await encodeLibavcodec('-q:v 5 -bf 1', { width: 100, height: 50, frames: 3 });
    const { bytes } = await decode(Buffer.concat([stream, larger, stream]));
    expect(firstDifference(bytes, Buffer.concat([expected, await decodeByFfmpeg(larger), expected]))).toBe(-1);
  });

  it('refuses what is wrong with a code and a cause', async () => {
    const failure = (code: string, message: RegExp) => ({ code, message: expect.stringMatching(message) });
    const cases: [() => Promise<unknown>, object][] = [
      [() => decode(stream, { maxPixels: 1000 }), failure('limit-exceeded', /48×32.*maxPixels/)],
      [() => decode(stream, { size: 1 }), failure('invalid-option', /size/)],
      [() => decode(stream, { description: new Uint8Array(9) }), failure('invalid-data', /description/)],
      [() => decode(Buffer.from('no video')), failure('invalid-data', /no MPEG-4 video object layer/)],
      [() => decodePieces(['text' as never]), failure('invalid-option', /Uint8Array/)],
    ];
    for (const [call, wanted] of cases) await expect(call()).rejects.toMatchObject(wanted);
    const decoder = await Mpeg4Decoder.create();
    decoder.close();
    await expect(decoder.decode(stream)).rejects.toMatchObject({ code: 'closed' });
  });
});
