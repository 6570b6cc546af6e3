// The built commands against a Redis that each test starts for itself on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { describe, expect, it, onTestFinished } from 'vitest';
import { checksums, clip, play, watch } from '../recorder/support.js';
import { cliPath, expectFailure, workspace } from '../support/cli.js';
import { hasProgram } from '../support/environment.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { moving } from '../support/scenes.js';

/** Kills its process as the sixth frame of a chunk is read. */
const DIES_IN_MID_CHUNK = `data:text/javascript,let n=0;const parse=JSON.parse;JSON.parse=(text)=>(String(text).startsWith('{"frame"')&&++n===6&&process.kill(process.pid,"SIGKILL"),parse(text))`;

function launch(program: string, args: string[], cwd: string) {
  const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

async function setUp(files: Record<string, Uint8Array>) {
  const space = workspace(files);
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const queue = `redis://:secret@127.0.0.1:${port}`;

  async function startRedis() {
    const flags = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--requirepass', 'secret'];
    const redis = launch('redis-server', flags, space.folder);
    for await (const line of createInterface(redis.stdout))
      if (/Ready to accept/.test(line)) return (redis.stdout.resume(), redis);
    throw new Error('redis-server did not start');
  }

  async function startWorker(flags: string[] = [], nodeFlags: string[] = []) {
    const child = launch(process.execPath, [...nodeFlags, cliPath, 'worker', '--queue', queue, ...flags], space.folder);
    const worker = { child, exit: once(child, 'exit'), ...watch(child) };
    await worker.until(({ event }) => event === 'ready');
    return worker;
  }

  const encode = (args: string) => space.start(`encode ${args} --queue ${queue}`);
  const succeed = async (args: string) => expect(await encode(args).ended).toMatchObject({ status: 0 });
  return { ...space, queue, redis: await startRedis(), startRedis, startWorker, encode, succeed };
}

const said = (child, pattern: RegExp) =>
  new Promise((resolve) => child.stderr.on('data', (text) => pattern.test(text) && resolve(undefined)));

describe.skipIf(!hasProgram('redis-server'))('encode --queue', () => {
  it('gives the same bytes from one worker, from three, and when one is killed in mid-chunk', async () => {
    const { startWorker, encode, succeed, read, json, list, folder } = await setUp({ 'in.y4m': clip(100) });
    const job = 'in.y4m --bitrate 300k --chunk 12 --roi auto --init 8,8,16,16';
    const victim = await startWorker(['--lease', '1s', '--threads', '1'], ['--import', DIES_IN_MID_CHUNK]);
    const survived = encode(`${job} -o one.mp4`).ended;
    expect(await victim.exit).toEqual([null, 'SIGKILL']);
    expect(victim.events.at(-1)).toMatchObject({ event: 'started', chunk: 0 });
    const first = await startWorker(['--threads', '1']);
    expect((await survived).status).toBe(0);
    await first.until(({ event }) => event === 'finished', 9);

    // Another machine has the storage at another place.
    const mount = workspace().path('mount');
    symlinkSync(folder, mount);
    const others = await Promise.all([startWorker(['--storage', mount, '--threads', '1']), startWorker()]);
    await succeed(`${job} -o three.mp4`);
    expect(others.some(({ events }) => events.length > 1)).toBe(true);
    expect(read('three.mp4').equals(read('one.mp4'))).toBe(true);

    const frames = await play(read('one.mp4'));
    expect(frames.map(({ time }) => time)).toEqual(Array.from({ length: 100 }, (_, frame) => (40 * frame) / 1000));
    expect(json('compare in.y4m one.mp4').psnr).toBeGreaterThan(32);
    expect(list()).toEqual(['in.y4m', 'one.mp4', 'three.mp4']);
    first.child.kill('SIGTERM');
    expect(await first.exit).toEqual([0, null]);
  });

  it('joins every codec into one sound stream', async () => {
    const cutAtChunkEnd = (x, y, time, plane) =>
      time < 11 ? moving()(x, y, time, plane) : moving(5)(3 * y, 2 * x, time, plane) >> 1;
    const files = { 'in.y4m': clip(40, moving(), 64, 48, '30000:1001'), 'cut.y4m': clip(24, cutAtChunkEnd) };
    const { startWorker, succeed, run, read } = await setUp(files);
    await startWorker(['--threads', '1']);
    for (const [flags, extension] of [
      ['--bpp 1', 'fcw'],
      ['--quality 70', 'mjpeg'],
      ['--qp 4 --gop 1', 'm4v'],
    ]) {
      await succeed(`in.y4m ${flags} --chunk 14 -o queued.${extension}`);
      run(`encode in.y4m ${flags} -o local.${extension}`);
      expect(read(`queued.${extension}`).equals(read(`local.${extension}`)), extension).toBe(true);
    }

    // Neighbouring IDR pictures need different numbers.
    for (const flags of ['cut.y4m --gop 11 --no-scene-cut --chunk 12', 'cut.y4m --gop 1 --chunk 11']) {
      await succeed(`${flags} -o out.264`);
      const args = ['-v', 'info', '-i', 'in.264', '-c', 'copy', '-bsf:v', 'trace_headers', '-f', 'h264', 'out'];
      const { log } = await ffmpegWasm(args, { 'in.264': read('out.264') });
      const ids = log
        .split('Slice Header')
        .slice(1)
        .map((header) => /idr_pic_id.* = (\d+)/.exec(header)?.[1]);
      expect([ids.length, ids[12] !== undefined]).toEqual([24, true]);
      expect(ids.filter((id, frame) => id !== undefined && id === ids[frame - 1])).toEqual([]);
    }
  });

  it('outlasts a Redis that restarts empty, and leaves nothing behind when it is interrupted or fails', async () => {
    const { redis, startRedis, startWorker, encode, read, list, run, queue } = await setUp({ 'in.y4m': clip(30) });
    const [waiting, interrupted] = ['out', 'never'].map((name) => encode(`in.y4m --chunk 10 -o ${name}.mp4`));
    await Promise.all([waiting, interrupted].map(({ child }) => said(child, /waiting for a worker/)));
    interrupted.child.kill('SIGINT');
    expect(await interrupted.ended).toMatchObject({
      status: 130,
      stderr: expect.stringMatching(/the output is as it was\n$/),
    });

    redis.kill('SIGKILL');
    await said(waiting.child, /connection .* is lost/);
    await startRedis();
    const worker = await startWorker(['--threads', '1']);
    const { status, stderr } = await waiting.ended;
    expect([status, stderr.includes('secret')]).toEqual([0, false]);
    expect(new Set(checksums(await play(read('out.mp4')))).size).toBe(30);

    expectFailure(
      await encode('in.y4m --max-bytes 10 -o x.mjpeg').ended,
      1,
      /the chunk from frame 1 failed: on .*the size allowed is 10 bytes/,
    );
    expect(worker.events.filter(({ event }) => event === 'started')).toHaveLength(4);
    expectFailure(
      run(`worker --queue ${queue.replace('secret', 'wrong')}`),
      1,
      /cannot reach the queue at redis:\/\/127.0.0.1:\d+: WRONGPASS/,
    );
    expect(list()).toEqual(['in.y4m', 'out.mp4']);
  });
});

describe('the queue', () => {
  it('has no default address, and refuses what it cannot promise', () => {
    const { run } = workspace({ 'in.y4m': clip(1) });
    expectFailure(run('worker'), 2, /required option '--queue/);
    expectFailure(run('worker --queue redis://'), 2, /--queue must be redis:\/\/HOST/);
    expectFailure(run('encode in.y4m -o out.mp4 --chunk 10'), 2, /--chunk needs --queue/);
    expectFailure(
      run('encode in.y4m -o out.mp4 --queue none --bitrate 1M --buffer 1M'),
      2,
      /--buffer cannot go with --queue/,
    );
  });
});
