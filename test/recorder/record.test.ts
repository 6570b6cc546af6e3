// The built commands, as a user runs them.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { expectFailure, workspace } from '../support/cli.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { landscape, moving, paintFrames, psnr } from '../support/scenes.js';
import { checksums, clip, filesIn, iso, parseLines, play, START, watch } from './support.js';

const KEY = '5a'.repeat(32);
const configOf = (cameras: object[], rest = {}) => JSON.stringify({ folder: 'archive', ...rest, cameras });
const countsOf = (events) => Object.fromEntries(events.at(-1).cameras.map((camera) => [camera.name, camera]));

describe.skipIf(process.platform === 'win32')('record and export', () => {
  it('keeps each camera in its own codec, in segments that FFmpeg plays by themselves', async () => {
    const cameras = [
      { name: 'h264', input: 'ntsc.y4m', preset: 'balanced', latency: 'quality', gop: 15, qp: 20 },
      { name: 'mpeg4', input: 'in.y4m', codec: 'mpeg4', gop: 10, roi: [0, 0, 16, 16] },
      { name: 'jpeg', input: 'in.y4m', codec: 'jpeg', bitrate: '400k' },
      { name: 'wavelet', input: 'in.y4m', codec: 'wavelet', lossless: true },
    ];
    const { run, json, path, read } = workspace({
      'in.y4m': clip(75),
      'ntsc.y4m': clip(75, undefined, 64, 48, '30000:1001'),
      'config.json': configOf(cameras, { segment: 1, defaults: { start: START } }),
    });
    const { status, stdout, stderr } = run('record config.json');
    expect([status, stderr]).toEqual([0, '']);
    const events = parseLines(stdout);
    expect(
      events
        .filter(({ event }) => event === 'segment')
        .map(({ path }) => path)
        .sort(),
    ).toEqual(filesIn(path('archive')));

    const source = Buffer.concat(paintFrames(moving(), 64, 48, 75).map(({ data }) => data as Uint8Array));
    for (const { name } of cameras.slice(0, 3)) {
      expect(countsOf(events)[name]).toMatchObject({ state: 'ended', frames: 75, recorded: 75, dropped: 0 });
      const segments = [];
      for (const file of filesIn(path(`archive/${name}`))) segments.push(await play(readFileSync(file)));
      expect(segments).toHaveLength(3);
      expect(json(`export archive --camera ${name} -o out.mp4`)).toMatchObject({ from: iso(0), frames: 75, gaps: [] });
      const frames = await play(read('out.mp4'));
      expect(checksums(frames)).toEqual(checksums(segments.flat()));
      expect(frames[74].time - frames[0].time).toBeCloseTo(name === 'h264' ? 74 / 29.97 : 74 / 25, 2);
      const decoded = await ffmpegWasm(['-i', 'in.mp4', '-fps_mode', 'passthrough', '-f', 'rawvideo', 'out'], {
        'in.mp4': read('out.mp4'),
      });
      expect(psnr(decoded.output, source)).toBeGreaterThan(30);
    }
    json(['export', 'archive', '--camera', 'wavelet', '--from', iso(0.8), '--duration', '1.6s', '-o', 'out.fcw']);
    run('decode out.fcw -o out.y4m');
    const framesOf = (file: Buffer) => file.subarray(file.indexOf('FRAME'));
    expect(framesOf(read('out.y4m')).equals(framesOf(read('in.y4m')).subarray(20 * 4614, 60 * 4614))).toBe(true);

    expectFailure(run('export archive -o x.mp4'), 2, /name one with --camera: h264, jpeg, mpeg4, wavelet/);
    expectFailure(run('export archive --camera ../archive -o x.mp4'), 2, /--camera is "..\/archive"/);
    expectFailure(run('export archive --camera wavelet -o x.mp4'), 2, /end the output's name in .fcw/);
    expectFailure(run('export archive --camera jpeg --from 2027-01-01 -o x.mp4'), 1, /nothing of jpeg was recorded/);
    expect(existsSync(path('x.mp4'))).toBe(false);
  });

  it('raises an alarm when a target appears, records only around it, and exports it', async () => {
    const scene = (x, y, time, plane) => {
      const isTarget = time >= 75 && time < 100 && Math.abs(x - 20 - 3 * (time - 75)) < 4 && Math.abs(y - 48) < 4;
      return plane ? 128 : isTarget ? 250 : 40 + (landscape(x, y, 0) >> 3);
    };
    const gate = {
      name: 'gate',
      input: 'in.y4m',
      start: START,
      gop: 10,
      record: 'alarm',
      alarm: { preRoll: 1, postRoll: 0.5 },
    };
    const { run, json, read } = workspace({ 'in.y4m': clip(175, scene, 128, 96), 'config.json': configOf([gate]) });
    const alarms = parseLines(run('record config.json').stdout).filter(({ event }) => event.startsWith('alarm'));
    expect(alarms.map(({ event }) => event)).toEqual(['alarm', 'alarm-end']);
    const [{ id, time, box }] = alarms;
    expect(time >= iso(3) && time < iso(3.4), time).toBe(true);
    expect(Math.abs(box[1] + box[3] / 2 - 48)).toBeLessThan(3);
    expect(parseLines(run('export archive --list').stdout).slice(1)).toEqual(alarms);
    expect(json(`export config.json --alarm ${id} -o alarm.mp4`)).toMatchObject({ from: iso(2), to: iso(4.8) });
    expect(json('export config.json -o all.mp4').frames).toBe(70);
    expect(await play(read('alarm.mp4'))).toHaveLength(70);
  });

  it('loses only the last GOP of a named pipe to kill -9, and carries on, encrypted', async () => {
    const config = configOf([{ name: 'gate', input: 'pipe', gop: 10, timeout: 600 }], {
      key: { file: 'key' },
      status: 0.1,
    });
    const { shell, start, run, json, path, read } = workspace({
      'config.json': config,
      key: KEY,
      wrong: '00'.repeat(32),
    });
    shell('mkfifo pipe');
    for (const signal of ['SIGKILL', 'SIGINT']) {
      const { child, ended } = start('record config.json');
      const { until } = watch(child);
      const pipe = await open(path('pipe'), 'w');
      // As from two writers, with no pause between them.
      await pipe.writeFile(Buffer.concat([clip(13), clip(11)]));
      await until(({ event, cameras }) => event === 'status' && cameras[0].frames === 24 && cameras[0].recorded === 20);
      child.kill(signal as NodeJS.Signals);
      expect(await ended).toEqual({ status: signal === 'SIGINT' ? 0 : null, stderr: '' });
      await pipe.close();
    }
    expect(json('export config.json -o out.mp4')).toMatchObject({ frames: 44, segments: 2 });
    const frames = checksums(await play(read('out.mp4')));
    expect(frames.slice(20, 40)).toEqual(frames.slice(0, 20));
    expect(json(['export', filesIn(path('archive'))[1], '--key-file', 'key', '-o', 'one.mp4']).frames).toBe(24);
    expectFailure(run('export archive -o x.mp4'), 2, /it is encrypted; give --key-file or --key-env/);
    expectFailure(run('export archive --key-file wrong -o x.mp4'), 1, /another key/);
  });

  it('restarts commands that die or stall, while the others record', async () => {
    const cameras = [
      {
        name: 'dies',
        command: ['sh', '-c', 'cat "$0"; echo "lost rtsp://user:secret@camera" >&2; exit 3', 'a b;$x.y4m'],
      },
      {
        name: 'stalls',
        command: ['sh', '-c', 'trap "" TERM; echo $$ >> pids; cat "$0"; sleep 600', 'a b;$x.y4m'],
        timeout: 0.5,
      },
      { name: 'fine', input: 'a b;$x.y4m', loop: true, realtime: true, gop: 5 },
    ];
    const { start, json, read } = workspace({
      'a b;$x.y4m': clip(7),
      'config.json': configOf(cameras, { segment: 0.4 }),
    });
    const { child, ended } = start('record config.json');
    const { events, until } = watch(child);
    for (const { name } of cameras) await until(({ event, camera }) => event === 'segment' && camera === name, 2);
    await until(({ reason }) => reason === 'sh ended with status 3: lost rtsp://…@camera');
    await until(({ reason }) => reason === 'it has given no frame for 0.5 s');
    child.kill('SIGTERM');
    expect((await ended).status).toBe(0);
    const { dies, stalls, fine } = countsOf(events);
    expect([dies.restarts > 0, stalls.restarts > 0, fine.restarts, fine.recorded > 7]).toEqual([true, true, 0, true]);
    expect(json('export archive --camera stalls -o out.mp4').frames).toBe(stalls.recorded);
    for (const pid of String(read('pids')).trim().split('\n'))
      expect(() => process.kill(Number(pid), 0)).toThrow('ESRCH');
  });

  it('ends with status 1 for a camera that is missing or broken, and keeps the rest', () => {
    const cameras = [
      { name: 'cut', input: 'cut.y4m' },
      { name: 'typo', command: ['./no-such-program'] },
    ];
    const { run } = workspace({ 'cut.y4m': clip(9).subarray(0, -1), 'config.json': configOf(cameras) });
    const { status, stderr } = run('record config.json');
    expect(status).toBe(1);
    expect(stderr).toMatch(/cut: .*cut.y4m: cut off at byte/);
    expect(stderr).toMatch(/cut failed after 8 frames; typo was never found; check cameras\[1\].command\n$/);
  });

  it('starts a new segment when a file reaches the size that the system allows', () => {
    const { shell, json } = workspace({
      'in.y4m': clip(100),
      'config.json': configOf([{ name: 'gate', input: 'in.y4m', gop: 5, qp: 15 }]),
    });
    expect(shell('ulimit -f 40; fieldcodec record config.json').status).toBe(0);
    const { frames, segments, gaps } = json('export archive -o out.mp4');
    expect([frames, segments > 1, gaps]).toEqual([100, true, []]);
  });

  it('opens an archive of version 1', async () => {
    const { json, path, read } = workspace();
    cpSync(join(import.meta.dirname, 'fixtures/version-1'), path('.'), { recursive: true });
    expect(json('export config.json --alarm gate_2026-03-01T13-59-58.240Z -o out.mp4')).toMatchObject({
      from: iso(0),
      frames: 20,
    });
    const sealed = checksums(await play(read('out.mp4')));
    expect(json('export archive --camera plain -o out.mp4').frames).toBe(20);
    expect(checksums(await play(read('out.mp4')))).toEqual(sealed);
    expect(json('export archive --camera wavelet -o out.fcw').frames).toBe(20);
  });
});
