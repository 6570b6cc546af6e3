// Long streams and files past 4 GB. `npm run bench -- length` measures time too.
import { closeSync, openSync, truncateSync, writeSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { AviWriter } from '../../bindings/formats/avi/writer.js';
import { ffmpeg, readFile, readPath, testCard } from '../formats/video-files.js';
import { workspace } from '../support/cli.js';
import { projectRoot } from '../support/environment.js';

const HOLE = 5 * 2 ** 30;

/** Encodes and decodes, and prints the live memory after each of two lengths. */
const ROUND_TRIPS = `
  const [codec, name] = process.argv.slice(2);
  const library = await import(${JSON.stringify(`${projectRoot}/dist/`)} + codec + '.js');
  const size = { width: 16, height: 16 };
  const encoder = await library[name + 'Encoder'].create({ ...size, threads: 1 });
  const decoder = await library[name + 'Decoder'].create(codec === 'wavelet' ? { threads: 1 } : {});
  const data = new Uint8Array(384);
  let [sent, received] = [0, 0];
  for (const length of [500, 5000]) {
    for (; sent < length; sent++) {
      data[sent % 384] += 50;
      for (const packet of await encoder.encode({ format: 'I420', ...size, data })) received += (await decoder.decode(packet)).length;
    }
    gc();
    gc();
    console.log(process.memoryUsage().heapUsed + process.memoryUsage().external);
  }
  console.log(received);`;

it.skipIf(process.platform === 'win32').each(['H264', 'Mpeg4', 'Wavelet'])(
  '%s holds no more at ten times the length',
  (name) => {
    // Optimised code is memory too, and comes when it will.
    const command = `"$NODE" --expose-gc --max-opt=0 run.mjs ${name.toLowerCase()} ${name}`;
    const { stdout, stderr } = workspace({ 'run.mjs': ROUND_TRIPS }).shell(command);
    const [early, late, received] = String(stdout).split('\n').map(Number);
    expect(received, stderr).toBeGreaterThan(4900);
    expect(late - early).toBeLessThan(32 * 4500);
  },
);

describe.skipIf(process.platform === 'win32')('past 4 GB', () => {
  /** A sparse file: the hole takes no room on the disk. */
  function withHole(before: Uint8Array, after: Uint8Array) {
    const path = workspace({ in: before }).path('in');
    const descriptor = openSync(path, 'r+');
    writeSync(descriptor, after, 0, after.length, before.length + HOLE);
    closeSync(descriptor);
    return path;
  }

  it.each([
    ['index', '', 'moov'],
    ['fragments', '-movflags frag_keyframe+empty_moov+default_base_moof+skip_trailer ', 'moof'],
  ])("an MP4 file's %s can be read", async (_, flags, box) => {
    const file = await ffmpeg(`${testCard(6)} -g 2 ${flags}out.mp4`);
    const free = Buffer.from('\0\0\0\x01free\0\0\0\0\0\0\0\0', 'latin1');
    free.writeBigUInt64BE(BigInt(16 + HOLE), 8);
    const cut = file.lastIndexOf(box) - 4;
    const { frames, bytes, failure } = await readPath(
      withHole(Buffer.concat([file.subarray(0, cut), free]), file.subarray(cut)),
    );
    expect([frames.length, failure]).toEqual([6, undefined]);
    expect(bytes.equals((await readFile(file)).bytes)).toBe(true);
  });

  it("a BigTIFF's page can be read", async () => {
    const words = (...values: number[]) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
    const entry = ([tag, value]: number[]) =>
      Buffer.concat([Buffer.from(Uint16Array.of(tag, 16).buffer), words(1, value)]);
    const tags = [[256, 2], [257, 1], [258, 8], [273, 16 + HOLE], [279, 2]]; // prettier-ignore
    const head = Buffer.concat([Buffer.from('II+\0\x08\0\0\0', 'latin1'), words(18 + HOLE)]);
    const path = withHole(head, Buffer.concat([Buffer.of(7, 9), words(tags.length), ...tags.map(entry), words(0)]));
    expect([...(await readPath(path)).bytes]).toEqual([7, 9]);
  });

  it('raw frames are counted', () => {
    const { path, json } = workspace({ in: '' });
    truncateSync(path('in'), HOLE);
    expect(json('info in --size 1024x1024 --format gray')).toMatchObject({ frames: 5120, bytes: HOLE });
  });

  it("an AVI file's index leads to its last frame", async () => {
    // Only the start of each write is kept.
    const writes = new Map<number, Buffer>();
    let length = 0;
    const writeAt = async (position: number, bytes: Uint8Array) =>
      void writes.set(position, Buffer.from(bytes.subarray(0, 1 << 15)));
    const append = (bytes: Uint8Array) => writeAt((length += bytes.length) - bytes.length, bytes);
    const video = { format: 'I420', bitDepth: 8, width: 16, height: 16 } as const;
    const writer = new AviWriter({ seekable: true, append, writeAt }, video, 'mpeg4');
    const data = new Uint8Array(1 << 20);
    for (let frame = 0; frame < 4200; frame++) await writer.write({ type: 'key', timestamp: 0, duration: 0, data });
    await writer.finish();

    const header = writes.get(12);
    const superIndex = header.subarray(header.indexOf('indx'));
    const index = writes.get(Number(superIndex.readBigUInt64LE(16 + 16 * superIndex.readUInt32LE(12))));
    const lastFrame = Number(index.readBigUInt64LE(20)) + index.readUInt32LE(24 + 8 * index.readUInt32LE(12));
    expect(lastFrame).toBeGreaterThan(2 ** 32);
    expect(lastFrame + data.length).toBe(length - index.length);
  });
});
