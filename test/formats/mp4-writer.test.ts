import { describe, expect, it } from 'vitest';
import { viewOf } from '../../bindings/formats/bytes.js';
import { Mp4Writer } from '../../bindings/formats/mp4-writer.js';
import { readMp4 } from '../../bindings/formats/mp4/reader.js';
import { describeTrack } from '../../bindings/formats/track-summary.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { memorySink, readerOf } from '../support/streams.js';

const FRAME_RATE = 30000 / 1001;
const FRAMES = 100;
const track = {
  frameRate: FRAME_RATE,
  decoderConfig: () => ({ codec: 'avc1.42c00a', codedWidth: 32, codedHeight: 32 }),
};

// x264's stream keeps this test apart from our encoder. A delimiter opens each frame.
const { output: stream } = await ffmpegWasm(
  `-f lavfi -i testsrc=32x32 -frames ${FRAMES} -pix_fmt yuv420p -profile:v baseline -x264opts aud=1:keyint=10:scenecut=0 out.264`.split(
    ' ',
  ),
  {},
);
const packets = Buffer.from(stream)
  .toString('latin1')
  // eslint-disable-next-line no-control-regex
  .split(/(?=\0\0\0\x01\x09)/)
  .map((text, index) => ({
    type: index % 10 === 0 ? 'key' : 'delta',
    timestamp: Math.round((index * 1e6) / FRAME_RATE),
    duration: Math.round(1e6 / FRAME_RATE),
    data: new Uint8Array(Buffer.from(text, 'latin1')),
  }));

async function mux(seekable: boolean, maxIndexedFrames?: number) {
  const sink = memorySink(seekable);
  const writer = new Mp4Writer(sink, track, maxIndexedFrames);
  for (const packet of packets) await writer.write(packet);
  await writer.finish();
  return sink.bytes;
}

function boxesOf(file: Buffer) {
  const types = [];
  for (let offset = 0; offset < file.length;) {
    types.push(file.toString('latin1', offset + 4, offset + 8));
    const size = viewOf(file).getUint32(offset);
    offset += size === 1 ? Number(file.readBigUInt64BE(offset + 8)) : size;
  }
  return types.join(' ');
}

async function timedHashes(file: Uint8Array, options: string[] = []) {
  const { output, log } = await ffmpegWasm([...options, '-i', 'in', '-f', 'framemd5', 'out'], { in: file });
  expect(log).toBe('');
  return Buffer.from(output)
    .toString()
    .split('\n')
    .filter((line) => /^(0,|#tb)/.test(line));
}

describe('Mp4Writer', () => {
  it.each([
    ['a file', true, undefined, /^ftyp mdat moov$/],
    ['a pipe', false, undefined, /^ftyp moov( moof mdat){4} mfra$/],
    ['a file that outgrows its index', true, 25, /^ftyp mdat moov( moof mdat){3}$/],
  ])('gives FFmpeg every frame at its time from %s', async (_, seekable, maxIndexedFrames, layout) => {
    const file = await mux(seekable, maxIndexedFrames);
    expect(boxesOf(file)).toMatch(layout);
    const expected = await timedHashes(stream, ['-r', '30000/1001']);
    expect(expected).toHaveLength(FRAMES + 1);
    expect(await timedHashes(file)).toEqual(expected);
    expect(await describeTrack(await readMp4(readerOf(file), expect.fail))).toMatchObject({
      frames: FRAMES,
      keyFrames: 10,
      frameRate: FRAME_RATE,
    });
  });

  it('asks for a key frame rather than hold an endless fragment', async () => {
    const writer = new Mp4Writer(memorySink(false), track);
    const filler = Buffer.concat([packets[1].data, Buffer.alloc(9 << 20, 0xff)]);
    await writer.write(packets[0]);
    expect(writer.needsKeyFrame).toBe(false);
    await writer.write({ ...packets[1], data: filler });
    expect(writer.needsKeyFrame).toBe(true);
    await writer.write(packets[10]);
    expect(writer.needsKeyFrame).toBe(false);
  });
});
