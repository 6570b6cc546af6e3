// npm run bench -- recorder [cameras [COUNT…] [alarm] | memory | export | keep]
import { execFileSync, execSync } from 'node:child_process';
import { linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { isoTime, pathOf } from '../../bindings/node/recorder/archive/names.js';
import { projectRoot } from '../../test/support/environment.js';
import { CLI, FRAME_RATE, recordPipes } from '../support/cameras.js';
import { type Clip, cropClip, loadClip } from '../support/clips.js';
import { race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

const CAMERA = { preset: 'fastest', bitrate: '800k' };
const USUAL_SECONDS = 20;
const MINUTE = 60e6;

async function inFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

/** Without counts, it goes up by two until cameras are no longer held. */
async function cameras(clip: Clip, filters: string[]): Promise<void> {
  const counts = filters.map(Number).filter(Boolean);
  const camera = filters.includes('alarm') ? { ...CAMERA, alarm: true, roi: 'auto' } : CAMERA;
  const frames = USUAL_SECONDS * FRAME_RATE;
  const rows: string[][] = [];
  for (const count of counts.length > 0 ? counts : Array.from({ length: 125 }, (_, step) => 8 + 2 * step)) {
    const run = { cameras: Array(count).fill(camera), frames, isPaced: true };
    const { dropped, recorded, lateness, cpuSeconds, peakMegabytes } = await inFolder((folder) =>
      recordPipes(folder, clip, run),
    );
    // A camera that is kept waiting would have dropped frames of its own.
    const isHeld = recorded === count * frames && lateness < 1;
    const figures = [lateness.toFixed(2), (cpuSeconds / USUAL_SECONDS).toFixed(2), peakMegabytes.toFixed(0)];
    rows.push([`${count}`, `${dropped}`, ...figures, isHeld ? 'yes' : 'no']);
    if (!isHeld && counts.length === 0) break;
  }
  printTable(['Cameras', 'Dropped', 'Longest wait, s', 'Cores busy', 'MB', 'Held'], rows);
}

/** What leaks with each frame or segment does so at any size, so the longest runs are of a small crop. */
async function memory(whole: Clip): Promise<void> {
  process.env.BENCH_KEY = '5a'.repeat(32);
  const config = { quota: '2 MB', key: { env: 'BENCH_KEY' } };
  const small = cropClip(whole, 128, 96);
  const rows: string[][] = [];
  for (const [clip, times] of [
    [whole, 1],
    [whole, 10],
    [small, 10],
    [small, 100],
  ] as const) {
    const seconds = times * USUAL_SECONDS;
    const camera = clip === whole ? CAMERA : { ...CAMERA, bitrate: '50k' };
    const run = {
      cameras: [camera, { ...camera, record: 'alarm' }],
      config,
      frames: seconds * FRAME_RATE,
      isPaced: false,
    };
    const { recorded, peakMegabytes, events } = await inFolder((folder) => recordPipes(folder, clip, run));
    const deleted = events.filter(({ event }) => event === 'deleted').length;
    rows.push([`${clip.width}×${clip.height}`, `${seconds}`, `${recorded}`, `${deleted}`, peakMegabytes.toFixed(0)]);
  }
  printTable(['Size', 'Seconds of video', 'Frames stored', 'Files deleted', 'Peak MB'], rows);
}

/** Every segment is a hard link to one real minute, so a week takes 6 MB of the disk. */
async function exports(clip: Clip, folder: string): Promise<void> {
  const { events } = await recordPipes(folder, clip, { cameras: [CAMERA], frames: 60 * FRAME_RATE, isPaced: false });
  const segment = events.find(({ event }) => event === 'segment').path;
  const start = 1000 * Date.UTC(2020, 0);
  const sizes = [100, 10_000];
  for (const size of sizes) {
    for (let minute = 0; minute < size; minute++) {
      const path = pathOf(join(folder, `${size}`), {
        camera: 'gate',
        time: start + minute * MINUTE,
        kind: 'mp4',
        isSealed: false,
      });
      mkdirSync(dirname(path), { recursive: true });
      linkSync(segment, path);
    }
  }
  const command =
    (...args: string[]) =>
    () =>
      time(() => execFileSync(process.execPath, [CLI, ...args], { cwd: folder }));
  const rows: string[][] = [];
  for (const duration of ['10 s', '5 minutes', '30 minutes']) {
    const from = (size: number): string => isoTime(start + (size / 2 + 0.5) * MINUTE);
    const flags = ['--duration', duration, '-o', '/dev/null'];
    const [small, large] = await race(
      sizes.map((size) => command('export', `${size}`, '--from', from(size), ...flags)),
      3,
    );
    rows.push([duration, small.toFixed(3), large.toFixed(3), (large / small).toFixed(2)]);
  }
  writeFileSync(join(folder, 'one.y4m'), `YUV4MPEG2 W16 H16\nFRAME\n${'x'.repeat(384)}`);
  for (const size of sizes) {
    writeFileSync(
      join(folder, `${size}.json`),
      JSON.stringify({ folder: `${size}`, cameras: [{ name: 'gate', input: 'one.y4m' }] }),
    );
  }
  const [small, large] = await race(
    sizes.map((size) => command('record', `${size}.json`)),
    3,
  );
  rows.push(['`record`, one frame', small.toFixed(3), large.toFixed(3), (large / small).toFixed(2)]);
  printTable(['Export of', 'Seconds, 100 segments', 'Seconds, 10,000 segments', 'Ratio'], rows);
}

/** A week in 60 GB, scaled down to a minute. */
async function keep(clip: Clip): Promise<void> {
  const quota = Math.round(60e9 / (7 * 24 * 60));
  const rows: string[][] = [];
  for (const camera of [{ preset: 'fastest' }, { codec: 'mpeg4' }, { codec: 'wavelet' }]) {
    const run = {
      cameras: [{ ...camera, fps: FRAME_RATE }],
      config: { keep: 60, quota },
      frames: 70 * FRAME_RATE,
      isPaced: false,
    };
    const { events } = await inFolder((folder) => recordPipes(folder, clip, run));
    const gone = events.filter(({ event }) => event === 'deleted').map(({ path }) => path);
    const kept = events.filter(({ event, path }) => event === 'segment' && !gone.includes(path));
    const sum = (field: string): number => kept.reduce((total, segment) => total + segment[field], 0);
    const [{ codec, bitrate }] = events[0].cameras;
    rows.push([
      codec,
      (bitrate / 1000).toFixed(0),
      (sum('frames') / FRAME_RATE).toFixed(1),
      `${((100 * sum('bytes')) / quota).toFixed(1)}%`,
    ]);
  }
  printTable(['Codec', 'Planned kbit/s', 'Seconds kept of 60 promised', 'Quota used'], rows);
}

export default async function run([part, ...filters]: string[]): Promise<void> {
  execSync('npm run build', { cwd: projectRoot });
  const clip = loadClip('vtest');
  const parts = {
    cameras: () => cameras(clip, filters),
    memory: () => memory(clip),
    export: () => inFolder((folder) => exports(clip, folder)),
    keep: () => keep(clip),
  };
  for (const [name, measure] of Object.entries(parts)) if (name === (part ?? name)) await measure();
}
