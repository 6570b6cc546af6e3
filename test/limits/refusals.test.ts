// Input past a limit is refused by a process that has too little memory and time to try it.
import { describe, expect, it } from 'vitest';
import { H264Encoder } from '../../bindings/h264/index.js';
import { expectFailure, workspace } from '../support/cli.js';
import { projectRoot } from '../support/environment.js';
import { tiffFile } from '../support/tiff.js';
import { ffmpeg, testCard } from '../formats/video-files.js';
import { endlessH264, endlessMpeg4, flatRecord, greedyTiff, h264Of, jpegOf } from './hostile-files.js';
import { pngChunk, pngOf, repeated } from './hostile-files.js';

/** Kibibytes of writable memory, and seconds of processor time. Node itself takes about a tenth of each. */
const CAPS = 'ulimit -d 800000; ulimit -t 10;';
const page = { width: 1, height: 1, bits: 8, channels: 1, samples: [0] };

async function mp4OfBillions() {
  const file = await ffmpeg(`${testCard(2)} -c:v mpeg4 out.mp4`);
  file.set([0, 0, 0, 1, 255, 255, 255, 255], file.indexOf('stsz') + 8);
  return file;
}

describe.skipIf(process.platform !== 'linux')('under a cap on memory and time', () => {
  it.each<[string, () => unknown, RegExp]>([
    ['Y4M', () => 'YUV4MPEG2 W60000 H60000\nFRAME\n', /60000×60000 is past the limit/],
    ['PNM', () => 'P6 60000 60000 65535 ', /past the limit of 134217728 pixels/],
    ['PNG', () => pngOf(60000), /past the limit of 134217728 pixels/],
    ['PNG that inflates past its size', () => pngOf(8), /pixel data does not fit/],
    ['PNG with a second, larger header', () => pngOf(8, pngOf(60000).subarray(8, 33)), /a second IHDR/],
    ['PNG of empty chunks', () => pngOf(8, repeated(pngChunk('IDAT'), 1 << 18)), /262144 chunks/],
    ['TIFF', () => tiffFile([{ ...page, tags: { 256: [60000], 257: [60000] } }]), /past the limit of 134217728 pixels/],
    [
      'TIFF of wide tiles',
      () => tiffFile([{ ...page, tile: [1, 1], tags: { 257: [1e6], 322: [1e8] } }]),
      /its tiles are/,
    ],
    ['TIFF of long entries', greedyTiff, /a directory lists \d+ bytes/],
    ['JPEG', () => jpegOf(65535), /past the limit of 134217728 pixels/],
    ['JPEG too short for its size', () => jpegOf(11000), /25 bytes cannot hold/],
    ['.fcw', () => flatRecord(11000, 11000), /past the limit of 67108864 pixels/],
    ['H.264', () => h264Of({ columns: 5000, rows: 5000 }), /80000×80000 is past the limit/],
    ['H.264 of many references', () => h264Of({ columns: 512, rows: 270, references: 16 }), /16 reference frames/],
    ['MP4 of billions of frames', mp4OfBillions, /lists 4294967295 frames/],
  ])('%s is refused by the command', async (_, make, message) => {
    expectFailure(workspace({ in: await make() }).shell(`${CAPS} fieldcodec decode in -o out.yuv`), 1, message);
  });

  it('a unit that never ends is refused', () => {
    const script = `${CAPS} (printf '\\0\\0\\1\\147'; yes) | fieldcodec decode - -o out.yuv`;
    expectFailure(workspace().shell(script), 1, /longer than the limit of 128 MiB/);
  });

  it('a file of boxes that is one long line is refused', () => {
    const { shell } = workspace({ in: 'P5 1 1 255 x', boxes: `${','.repeat(1e6)}1${'\r'.repeat(1e6)}1` });
    expectFailure(shell(`${CAPS} fieldcodec encode in -o out.jpg --roi boxes`), 1, /line 1: it is too long/);
  });

  it.each<[string, string, () => unknown, RegExp]>([
    ['H264Decoder', 'frames', endlessH264, /frames of one call may take up to 2 GiB/],
    ['Mpeg4Decoder', 'frames', endlessMpeg4, /frames of one call may take up to 2 GiB/],
    ['WaveletDecoder', 'frames', () => repeated(flatRecord(8192, 8192), 40), /frames of one call may take up to 2 GiB/],
    ['H264Decoder', 'units', () => repeated(Buffer.of(0, 0, 1, 12), 1 << 23), /more units than the limit/],
  ])('%s refuses too many %s in one call', async (name, _, make, message) => {
    const script = `
      import { readFileSync } from 'node:fs';
      import { ${name} } from ${JSON.stringify(`${projectRoot}/dist/${name.replace('Decoder', '').toLowerCase()}.js`)};
      const decoder = await ${name}.create(${name === 'WaveletDecoder' ? '{ threads: 1 }' : ''});
      await decoder.decode(readFileSync('in')).catch((error) => console.log(error.code, error.message));`;
    const { stdout, stderr } = workspace({ in: await make(), 'run.mjs': script }).shell(`${CAPS} "$NODE" run.mjs`);
    expect(String(stdout), stderr).toMatch(new RegExp(`^limit-exceeded .*${message.source}`));
  });
});

describe('the H.264 encoder at 8192×4320', () => {
  const size = { width: 8192, height: 4320, threads: 1 };

  it('refuses a look-ahead that its addresses cannot hold', async () => {
    await expect(H264Encoder.create({ ...size, lookahead: 100 })).rejects.toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringMatching(/100 frames ahead at 8192×4320 .* lower lookahead/),
    });
  });

  it('gives the same bytes from addresses past 2 GiB', async () => {
    const data = Buffer.alloc(1.5 * size.width * size.height, 90).fill('a pattern', 0, 40 * size.width);
    const streams = [];
    for (const lookahead of [7, 45]) {
      const encoder = await H264Encoder.create({ ...size, lookahead });
      const packets = [...(await encoder.encode({ format: 'I420', ...size, data })), ...(await encoder.flush())];
      encoder.close();
      streams.push(Buffer.from(packets[0].data));
    }
    expect(streams[0].length).toBeGreaterThan(10_000);
    expect(streams[1].equals(streams[0])).toBe(true);
  });
});
