// What happens to the user's files when things go wrong.
import { chmodSync, existsSync, linkSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { expectFailure, workspace } from '../support/cli.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { wavyFrames, y4mFile } from '../support/streams.js';

const frames = wavyFrames(5, 64 * 48 * 1.5);
const clip = y4mFile('W64 H48', frames);
const longClip = y4mFile('W64 H48', Array(200).fill(frames).flat());
const PATIENCE = { timeout: 60_000 };

const countFrames = async (file: Uint8Array) =>
  (await ffmpegWasm(['-i', 'in', '-f', 'rawvideo', 'out'], { in: file })).output.length / frames[0].length;

describe.skipIf(process.platform === 'win32')('outputs', () => {
  it('never replace the input, under any name', () => {
    const { run, shell, read, path, list } = workspace({ 'in.y4m': clip });
    linkSync(path('in.y4m'), path('hard.mp4'));
    symlinkSync('in.y4m', path('soft.mp4'));
    for (const output of ['hard.mp4', 'soft.mp4', 'out.mp4 --recon ./in.y4m']) {
      expectFailure(run(`encode in.y4m -o ${output}`), 2, /is also the input/);
    }
    expectFailure(shell('fieldcodec encode - -o hard.mp4 < in.y4m'), 2, /is also the input/);
    expect(read('in.y4m').equals(clip)).toBe(true);
    expect(list()).toEqual(['hard.mp4', 'in.y4m', 'soft.mp4']);
  });

  it('keep a symbolic link and the permissions', async () => {
    const { run, read, path } = workspace({ 'real.mp4': 'old' });
    chmodSync(path('real.mp4'), 0o660);
    symlinkSync('real.mp4', path('link.mp4'));
    run('encode - -o link.mp4', clip);
    expect(lstatSync(path('link.mp4')).isSymbolicLink()).toBe(true);
    expect(statSync(path('real.mp4')).mode & 0o777).toBe(0o660);
    expect(await countFrames(read('real.mp4'))).toBe(5);
  });

  it('go through a FIFO without replacing it', async () => {
    const { shell, read, path } = workspace({ 'in.y4m': clip });
    const script = 'mkfifo in out.mp4; cat in.y4m > in & cat out.mp4 > copy & fieldcodec encode in -o out.mp4; wait';
    expect(shell(script).stderr).toBe('');
    expect(statSync(path('out.mp4')).isFIFO()).toBe(true);
    expect(await countFrames(read('copy'))).toBe(5);
  });

  it('can be /dev/null', () => {
    expect(workspace().json('encode - -o /dev/null --recon /dev/null', clip).bytes).toBeGreaterThan(0);
    expect(statSync('/dev/null').isCharacterDevice()).toBe(true);
  });

  it.skipIf(!existsSync('/dev/full'))('report a full disk', () => {
    const { run, list } = workspace();
    expectFailure(run('encode - -o /dev/full --output-format mp4 --recon r.yuv', clip), 1, /no space left/);
    expect(list()).toEqual([]);
  });

  it('stay as they were when a write fails', () => {
    const { shell, read, list } = workspace({ 'in.y4m': longClip, 'out.mp4': 'old' });
    expectFailure(
      shell('ulimit -f 16; fieldcodec encode in.y4m -o out.mp4'),
      1,
      /cannot write out.mp4: file too large/,
    );
    expect(String(read('out.mp4'))).toBe('old');
    expect(list()).toEqual(['in.y4m', 'out.mp4']);
  });

  it('report a missing folder', () => {
    expectFailure(workspace().run('encode - -o no/out.mp4', clip), 1, /cannot write no\/out.mp4: no such file/);
  });

  it('report a closed pipe', async () => {
    const { child, ended } = workspace({ 'in.y4m': longClip }).start('encode in.y4m -o -');
    child.stdout.destroy();
    expectFailure(await ended, 1, /standard output: the reader closed the pipe/);
  });

  it.each(['SIGINT', 'SIGTERM'] as const)('are finished when %s ends a live encode', async (signal) => {
    const { start, read, list } = workspace({ 'out.mp4': 'old' });
    const { child, ended } = start('encode - -o out.mp4 --recon - --latency realtime');
    let shown = 0;
    child.stdout.on('data', (bytes) => (shown += bytes.length));
    child.stdin.write(Buffer.concat([clip, Buffer.from('FRAME\nhalf')]));
    await vi.waitUntil(() => shown > 5 * (frames[0].length + 6), PATIENCE);
    expect(String(read('out.mp4'))).toBe('old');
    child.kill(signal);
    expect(await ended).toEqual({ status: 0, stderr: '' });
    expect(await countFrames(read('out.mp4'))).toBe(5);
    expect(list()).toEqual(['out.mp4']);
  });

  it.each([true, false])('replace nothing when a file is interrupted (one is there: %s)', async (exists) => {
    const { start, read } = workspace({ 'in.y4m': longClip, ...(exists && { 'out.mp4': 'old' }) });
    const { child, ended } = start('encode in.y4m -o out.mp4 --recon -');
    // The unread reconstruction holds the encode back until the signal is sent.
    await vi.waitUntil(() => child.stdout.read(frames[0].length), PATIENCE);
    child.kill('SIGINT');
    child.stdout.resume();
    const result = await ended;
    expectFailure(result, 130, /interrupted/);
    if (exists) expect(String(read('out.mp4'))).toBe('old');
    else expect(result.stderr).toContain(`kept ${await countFrames(read('out.mp4'))} frame`);
  });
});
