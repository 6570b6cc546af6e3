import { describe, expect, it } from 'vitest';
import { firstDifference } from '../support/bytes.js';
import { ffmpeg, framesByFfmpeg, readFile, readPipe, testCard } from './video-files.js';

const FRAME_BYTES = 96 * 64 * 1.5;
const VIDEO_PID = 0x100;
const stream = await ffmpeg(`${testCard(30, '96x64')} -c:v libx264 -g 10 -qp 20 -sc_threshold 0 out.ts`);
const expected = await framesByFfmpeg(stream);
const packets = Array.from({ length: stream.length / 188 }, (_, index) =>
  stream.subarray(188 * index, 188 * (index + 1)),
);
const isVideo = (packet: Buffer) => (packet.readUint16BE(1) & 0x1fff) === VIDEO_PID;
const frameStarts = packets.flatMap((packet, index) => (isVideo(packet) && packet[1] & 0x40 ? [188 * index] : []));
const without = (start: number, length: number) =>
  Buffer.concat([stream.subarray(0, start), stream.subarray(start + length)]);

function expectLastGroupExact(bytes: Buffer) {
  expect(firstDifference(bytes.subarray(-10 * FRAME_BYTES), expected.subarray(-10 * FRAME_BYTES))).toBe(-1);
}

describe('a transport stream', () => {
  it.each([188, 100, 1])('conceals the loss of %i bytes, and is exact from the next key frame', async (length) => {
    const { bytes, frames, warnings, failure } = await readPipe(without(frameStarts[10] + 2 * 188, length));
    expect([frames.length, failure]).toEqual([30, undefined]);
    expect(frames[10].concealed).toBeGreaterThan(0);
    expect(warnings.join()).toMatch(/packets of the MPEG-TS video were lost.*concealed/);
    expectLastGroupExact(bytes);
  });

  it('keeps its times across a lost frame', async () => {
    const { times } = await readPipe(without(frameStarts[12], frameStarts[13] - frameStarts[12]));
    expect([times.length, times.at(-1)]).toEqual([29, 1.16]);
  });

  it('goes on past a slice that starts with zeros', async () => {
    const damaged = Buffer.from(stream);
    const slice = damaged.indexOf(Buffer.of(0, 0, 1, 0x41), frameStarts[3]);
    expectLastGroupExact((await readPipe(damaged.fill(0, slice + 4, slice + 12))).bytes);
  });

  it('may be joined at any byte', async () => {
    const { bytes, times } = await readFile(stream.subarray(frameStarts[4] + 77));
    expect(firstDifference(bytes, expected.subarray(10 * FRAME_BYTES))).toBe(-1);
    expect([times[0], times.at(-1)]).toEqual([0, 0.76]);
  });

  it('drops packets that were sent twice, and parity bytes', async () => {
    const doubled = packets.flatMap((packet, index) => (index % 7 === 6 ? [packet, packet] : [packet]));
    const { bytes, warnings } = await readPipe(Buffer.concat(doubled.flatMap((packet) => [packet, Buffer.alloc(16)])));
    expect([firstDifference(bytes, expected), warnings]).toEqual([-1, []]);
  });

  it('runs on evenly where two recordings were joined', async () => {
    const { times, info, warnings } = await readFile(Buffer.concat([stream, stream]));
    expect(times).toEqual(Array.from({ length: 60 }, (_, index) => (40 * index) / 1000));
    expect([info.frameRate, warnings]).toEqual([[25, 1], []]);
  });

  it('gives the video of the first program that has one', async () => {
    const programs = '-map 1 -map 0 -map 0 -c:v copy -program st=0 -program st=1 -program st=2';
    const { bytes } = await readPipe(await ffmpeg(`-i in -f lavfi -i sine=d=1 ${programs} out.ts`, stream));
    expect(firstDifference(bytes, expected)).toBe(-1);
  });

  it('is refused if it is encrypted or has no video', async () => {
    const scrambled = packets.map((packet) => Buffer.from(packet).fill(packet[3] | (isVideo(packet) ? 0x80 : 0), 3, 4));
    await expect(readPipe(Buffer.concat(scrambled))).rejects.toThrow(/encrypted/);
    await expect(readPipe(await ffmpeg('-f lavfi -i sine=d=0.2 out.ts'))).rejects.toThrow(/no program with video/);
  });
});
