// What may go wrong around a command, tried on each that writes. test/cli/outputs.test.ts goes deeper for one.
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { expectFailure, workspace } from '../support/cli.js';
import { encodeAll } from '../support/encode-all.js';
import { paintFrames, SCENES } from '../support/scenes.js';

/** Every command takes MPEG-4 in the objects layout. */
const { stream } = await encodeAll(Mpeg4Encoder, paintFrames(SCENES.moving, 48, 32, 3), {
  layout: 'objects',
  threads: 1,
});

describe.skipIf(process.platform === 'win32').each([
  ['encode --codec jpeg', 'avi'],
  ['encode --codec wavelet', 'fcw'],
  ['decode', 'y4m'],
  ['track', 'jsonl'],
  ['extract --object background', 'm4v'],
])('%s', (command, extension) => {
  const output = `out.${extension}`;

  it('never replaces its input', () => {
    const { run, read } = workspace({ [output]: stream });
    expectFailure(run(`${command} ${output} -o ./${output}`), 2, /is also the input/);
    expect(read(output).equals(stream)).toBe(true);
  });

  it.skipIf(!existsSync('/dev/full'))('reports a full disk', () => {
    const { run, path } = workspace({ in: stream });
    symlinkSync('/dev/full', path(output));
    expectFailure(run(`${command} in -o ${output}`), 1, /cannot write out\.\w+: no space left/);
  });

  it('reports a closed pipe', async () => {
    const { child, ended } = workspace({ in: stream }).start(`${command} in -o -`);
    child.stdout.destroy();
    expectFailure(await ended, 1, /the reader closed the pipe/);
  });

  it('takes names as they are', () => {
    const { run, path, read } = workspace();
    const folder = 'Вход 100% 监控 (é) $HOME;*';
    const [input, name] = [`${folder}/-a b'c"\n.m4v`, `${folder}/قناة %s 🎥.${extension}`];
    mkdirSync(path(folder));
    symlinkSync(workspace({ in: stream }).path('in'), path(input));
    const { status, stderr } = run([...command.split(' '), input, '-o', name]);
    expect([status, stderr]).toEqual([0, '']);
    expect(read(name).length).toBeGreaterThan(100);
  });
});

it.skipIf(!existsSync('/dev/full')).each(['info in', 'compare in in'])('%s reports that it cannot print', (command) => {
  expectFailure(workspace({ in: stream }).shell(`fieldcodec ${command} > /dev/full`), 1, /no space left/);
});
