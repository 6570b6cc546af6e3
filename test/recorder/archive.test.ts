import { createDecipheriv, hkdfSync } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Exporter } from '../../bindings/node/recorder/archive/export.js';
import { listItems, pathOf, segmentsBetween } from '../../bindings/node/recorder/archive/names.js';
import { readSegment } from '../../bindings/node/recorder/archive/segment-file.js';
import { SegmentWriter } from '../../bindings/node/recorder/archive/segment-writer.js';
import { Store } from '../../bindings/node/recorder/archive/store.js';
import { workspace } from '../support/cli.js';
import { Random } from '../support/random.js';
import { memorySink } from '../support/streams.js';
import { at, checksums, codedGops, filesIn, play, SECOND } from './support.js';

/** A disk with `room` bytes left, which counts the folders that are listed. */
const disk = vi.hoisted(() => ({ room: Infinity, frees: true, listings: 0 }));
vi.mock('node:fs', async (importOriginal) => {
  const real = await importOriginal<typeof fs>();
  return {
    ...real,
    writeSync(descriptor, bytes, offset, length, position) {
      if (disk.room === 0) throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
      const count = real.writeSync(descriptor, bytes, offset, Math.min(length, disk.room), position);
      disk.room -= count;
      return count;
    },
    unlinkSync(path) {
      if (disk.frees) disk.room += real.statSync(path).size;
      real.unlinkSync(path);
    },
    readdirSync: (path, options) => (disk.listings++, real.readdirSync(path, options)),
  };
});
afterEach(() => void Object.assign(disk, { room: Infinity, frees: true }));

const KEY = new Uint8Array(32).fill(7);
const gops = await codedGops(20);
const sizeOf = (paths: string[]) => paths.reduce((sum, path) => sum + fs.statSync(path).size, 0);
const moved = (gop, by: number) => ({
  ...{ stream: gop.stream, time: gop.time + by, end: gop.end + by },
  packets: gop.packets.map((packet) => ({ ...packet, timestamp: packet.timestamp + by })),
});

async function open({ folder = workspace().folder, quota = undefined, key = undefined, seconds = 0.6 } = {}) {
  const warnings = [];
  const store = await Store.open({ folder, quota, key }, ['gate'], {
    onDelete() {},
    onWarning: (text) => warnings.push(text),
  });
  onTestFinished(store.close);
  const writerFor = (camera: string) =>
    new SegmentWriter(store, camera, { duration: seconds * SECOND, bytes: Infinity }, () => {});
  const writer = writerFor('gate');
  async function write(list) {
    for (const gop of list) await writer.write(gop);
  }
  return { folder, store, warnings, writerFor, write };
}

async function exported(folder: string, { from = 0, to = Infinity, key = undefined, skipsGaps = false } = {}) {
  const [sink, warnings] = [memorySink(), []];
  const exporter = new Exporter(
    { from, to, key, skipsGaps, onWarning: (text) => warnings.push(text) },
    async () => sink,
  );
  for (const name of segmentsBetween(folder, 'gate', from, to)) await exporter.add(pathOf(folder, name), name);
  return { ...exporter.result, bytes: sink.bytes, warnings };
}

describe('the quota', () => {
  it('is never passed, and takes the oldest segments of any camera, also after a restart', async () => {
    const quota = 6 * gops[0].packets.reduce((sum, { data }) => sum + data.length, 2000);
    const first = await open({ quota, seconds: 0.2 });
    const retired = first.writerFor('retired');
    for (const gop of gops.slice(0, 3)) await retired.write(gop);
    first.store.close();

    const { folder, write } = await open({ folder: first.folder, quota, seconds: 0.2 });
    for (const gop of gops.slice(3)) {
      await write([gop]);
      expect(sizeOf(filesIn(folder))).toBeLessThanOrEqual(quota);
    }
    expect(sizeOf(filesIn(folder))).toBeGreaterThan(0.75 * quota);
    const kept = listItems(folder, 'gate').map(({ time }) => time);
    expect(kept).toEqual(gops.slice(-kept.length).map(({ time }) => time));
    expect(fs.readdirSync(join(folder, 'retired'))).toEqual([]);
  });

  it.each([undefined, KEY])('deletes nothing but what the recorder wrote', async (key) => {
    const first = await open({ key });
    await first.write(gops.slice(0, 3));
    first.store.close();
    const { folder } = first;
    const [own] = filesIn(folder);
    const outside = workspace({ precious: 'outside' });
    const alike = (seconds: number, kind = 'mp4') =>
      pathOf(folder, { camera: 'gate', time: at(seconds), kind, isSealed: !!key && kind === 'mp4' });
    const foreign = [
      join(folder, 'notes.txt'),
      join(dirname(own), 'holiday.mp4'),
      alike(-5),
      alike(-6, 'fcw'),
      alike(-7, 'alarm'),
    ];
    for (const path of foreign) fs.writeFileSync(path, 'not ours');
    foreign.push(alike(-8), `${own}.bak`);
    for (const path of foreign.slice(-2)) fs.copyFileSync(own, path);
    fs.symlinkSync(outside.path('precious'), alike(-9));

    await (await open({ folder, key, quota: 3 * sizeOf([own]) })).write(gops.slice(3));
    expect(fs.existsSync(own)).toBe(false);
    expect([...foreign, alike(-9)].filter((path) => !fs.existsSync(path))).toEqual([]);
  });

  it('refuses a GOP larger than itself, and keeps what there is', async () => {
    const { folder, write } = await open({ quota: 20_000 });
    await write(gops.slice(0, 1));
    const [packet] = gops[1].packets;
    const huge = { ...gops[1], packets: [{ ...packet, data: Buffer.concat([packet.data, Buffer.alloc(30_000, 1)]) }] };
    await expect(write([huge])).rejects.toThrow('larger than the whole quota');
    expect((await exported(folder)).frames).toBe(5);
  });
});

describe('a full disk', () => {
  it.each([undefined, KEY])(
    'costs only the GOPs that it refuses, and recording goes on once there is room',
    async (key) => {
      const { folder, write } = await open({ key, seconds: 60 });
      await write(gops.slice(0, 2));
      const before = sizeOf(filesIn(folder));
      disk.room = 100;
      await expect(write([gops[2]])).rejects.toThrow(/cannot write to .*no space left/);
      expect(sizeOf(filesIn(folder))).toBe(before);
      disk.room = Infinity;
      await write(gops.slice(3, 5));
      const { bytes, gaps, failures, warnings } = await exported(folder, { key });
      expect([gaps, failures, warnings]).toEqual([[{ from: at(0.4), to: at(0.6) }], [], []]);
      expect(await play(bytes)).toHaveLength(20);
    },
  );

  it('under a quota, makes room as the quota would', async () => {
    const { folder, write, warnings } = await open({ quota: 1e9, seconds: 0.2 });
    await write(gops.slice(0, 8));
    disk.room = 0;
    await write(gops.slice(8));
    expect(warnings[0]).toMatch(/disk is full/);
    expect(await exported(folder)).toMatchObject({ to: at(4), gaps: [] });
  });

  it('stops deleting where that frees nothing', async () => {
    const { folder, write } = await open({ quota: 1e9, seconds: 0.2 });
    await write(gops.slice(0, 10));
    Object.assign(disk, { room: 0, frees: false });
    for (let round = 0; round < 10; round++) await expect(write([gops[0]])).rejects.toThrow('no space');
    expect(filesIn(folder).length).toBeGreaterThanOrEqual(4);
  });
});

describe('a restart', () => {
  it.each([
    ['h264', undefined],
    ['h264', KEY],
    ['wavelet', undefined],
  ])('cuts an unfinished write from a segment of %s, wherever it stopped', async (codec, key) => {
    const { folder, store, write } = await open({ key });
    const written = await codedGops(3, codec);
    const ends = [];
    for (const gop of written) ends.push((await write([gop]), sizeOf(filesIn(folder))));
    store.close();
    const [path] = filesIn(folder);
    const whole = fs.readFileSync(path);
    const random = new Random(1);
    const cuts = [0, ends[0] + 3, ends[1], ...Array.from({ length: 25 }, () => random.int(ends[0], whole.length))];
    for (const cut of cuts) {
      const zeros = Buffer.alloc(cut === ends[1] ? 5000 : 0);
      fs.writeFileSync(path, Buffer.concat([whole.subarray(0, cut), zeros]));
      const again = await open({ folder, key });
      again.store.close();
      const last = ends.findLastIndex((end) => end <= cut);
      expect([sizeOf(filesIn(folder)), again.store.bytes], `cut at ${cut}`).toEqual([ends[last] ?? 0, ends[last] ?? 0]);
      if (last >= 0) expect(again.store.endOf('gate')).toBe(written[last].end);
    }
  });

  it('never overwrites a segment of the same time', async () => {
    const first = await open();
    await first.write(gops.slice(0, 2));
    first.store.close();
    await (await open({ folder: first.folder })).write(gops.slice(0, 3));
    const { frames, warnings } = await exported(first.folder);
    expect([frames, warnings]).toEqual([25, [expect.stringMatching(/clock went back/)]]);
  });

  it('is refused while the first recorder runs, as are a linked camera folder and a later version', async () => {
    const { folder, store } = await open();
    await expect(open({ folder })).rejects.toThrow('another recorder is writing');
    store.close();
    fs.symlinkSync(workspace().folder, join(folder, 'gate'));
    await expect(open({ folder })).rejects.toThrow('a camera needs a real folder');
    fs.writeFileSync(join(folder, '.fieldcodec-archive'), '{"version":2}');
    await expect(open({ folder })).rejects.toThrow('version 2; update fieldcodec');
  });
});

describe('a sealed segment', () => {
  async function sealed() {
    const { folder, write } = await open({ key: KEY });
    await write(gops.slice(0, 3));
    const [[path], [name]] = [filesIn(folder), listItems(folder, 'gate')];
    return { path, name, file: fs.readFileSync(path) };
  }

  it('opens as docs/archive-format.md says, into the plain segment', async () => {
    const { file } = await sealed();
    const header = file.subarray(0, 49 + file[48]);
    const key = Buffer.from(hkdfSync('sha256', KEY, header.subarray(8, 40), 'fieldcodec segment', 40)).subarray(0, 32);
    const parts = [];
    for (let start = header.length; start < file.length;) {
      const end = start + 16 + file.readUInt32BE(start);
      const decipher = createDecipheriv('aes-256-gcm', key, file.subarray(start + 4, start + 16));
      decipher
        .setAAD(Buffer.concat([header, Buffer.of(0, 0, 0, parts.length)]))
        .setAuthTag(file.subarray(end, end + 16));
      parts.push(Buffer.concat([decipher.update(file.subarray(start + 16, end)), decipher.final()]));
      start = end + 16;
    }
    const plain = await open();
    await plain.write(gops.slice(0, 3));
    expect(Buffer.concat(parts).equals(fs.readFileSync(filesIn(plain.folder)[0]))).toBe(true);
    expect(file.includes('moof')).toBe(false);
  });

  it('gives nothing from a changed byte on', async () => {
    const { path, name, file } = await sealed();
    const random = new Random(2);
    const records = readSegment(path, name, KEY).gops;
    for (let round = 0; round < 200; round++) {
      const place = round < 100 ? round : random.int(100, file.length - 1);
      fs.writeFileSync(path, file.with(place, file[place] ^ (1 << random.int(0, 7))));
      let segment;
      try {
        segment = readSegment(path, name, KEY);
      } catch (error) {
        expect(error.name).toBe('CodecError');
        continue;
      }
      expect(segment.flaw).toBeDefined();
      expect(segment.soundBytes).toBeLessThanOrEqual(place);
      expect(segment.gops.map(({ time }) => time)).toEqual(
        records.slice(0, segment.gops.length).map(({ time }) => time),
      );
    }
  });

  it('tells a missing key, a wrong key and a changed name apart', async () => {
    const { path, name } = await sealed();
    expect(() => readSegment(path, name, undefined)).toThrow('it is encrypted');
    expect(() => readSegment(path, name, new Uint8Array(32))).toThrow('another key');
    expect(() => readSegment(path, { ...name, time: at(9) }, KEY)).toThrow('renamed');
  });
});

describe('export', () => {
  it('gives exactly the GOPs that touch a range, across segments and hours', async () => {
    const { folder, write } = await open();
    await write(gops);
    const whole = await play((await exported(folder)).bytes);
    expect(whole.map(({ time }) => time)).toEqual(Array.from({ length: 100 }, (_, frame) => (40 * frame) / 1000));
    const random = new Random(3);
    for (let round = 0; round < 60; round++) {
      const first = random.int(0, 99);
      const end = random.int(first + 1, 100);
      const result = await exported(folder, { from: at(first / 25), to: at(end / 25) });
      const [start, stop] = [5 * Math.floor(first / 5), 5 * Math.ceil(end / 5)];
      expect(result).toMatchObject({ from: at(start / 25), to: at(stop / 25), frames: stop - start, gaps: [] });
      if (round < 3) expect(checksums(await play(result.bytes))).toEqual(checksums(whole.slice(start, stop)));
    }
  });

  it('keeps the time of a gap, or skips it', async () => {
    const { folder, write } = await open();
    await write([gops[0], moved(gops[1], 100 * SECOND)]);
    expect((await play((await exported(folder)).bytes))[5].time).toBe(100.2);
    expect((await play((await exported(folder, { skipsGaps: true })).bytes))[5].time).toBe(0.2);
    expect((await exported(folder, { from: at(1), to: at(100) })).frames).toBe(0);
  });

  it('lists two folders, however long the archive is', async () => {
    const { folder, write } = await open();
    await write(Array.from({ length: 200 }, (_, hour) => moved(gops[0], hour * 3600 * SECOND)));
    disk.listings = 0;
    expect((await exported(folder, { from: at(100 * 3600), to: at(100 * 3600 + 1) })).frames).toBe(5);
    expect(disk.listings).toBe(2);
  });

  it('passes over damage and says where, and refuses a change of codec', async () => {
    const { folder, write } = await open();
    await write(gops.slice(0, 9));
    const path = filesIn(folder)[1];
    const file = fs.readFileSync(path);
    fs.writeFileSync(path, file.fill(1, file.lastIndexOf('moof') - 4));
    const { frames, failures, bytes } = await exported(folder);
    expect([frames, failures[0].message]).toEqual([40, `${path} is damaged from 2026-03-01T13:59:59.000Z on`]);
    expect(await play(bytes)).toHaveLength(40);
    await write([moved((await codedGops(1, 'mpeg4'))[0], 9 * SECOND)]);
    await expect(exported(folder)).rejects.toThrow('the codec changes at 2026-03-01T14:00:07.000Z');
  });

  it.each(['h264', 'wavelet'])('takes any bytes in a segment of %s without a crash', async (codec) => {
    const { folder, write } = await open();
    await write(await codedGops(3, codec));
    const [path] = filesIn(folder);
    const file = fs.readFileSync(path);
    const random = new Random(4);
    for (let round = 0; round < 400; round++) {
      fs.writeFileSync(path, file.with(random.int(0, 1100), random.int(0, 2) ? random.int(0, 20) : 255));
      const { frames, failures, warnings } = await exported(folder);
      expect(frames + failures.length + warnings.length).toBeGreaterThan(0);
    }
  });
});
