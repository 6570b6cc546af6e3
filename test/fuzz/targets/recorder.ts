// What the recorder and `export` read: the configuration, and the segments of an archive.
import assert from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { loadConfig } from '../../../bindings/cli/record/config.js';
import { fcwSegments } from '../../../bindings/node/recorder/archive/fcw-segments.js';
import { mp4Segments } from '../../../bindings/node/recorder/archive/mp4-segments.js';
import { unseal } from '../../../bindings/node/recorder/archive/seal.js';
import type { Random } from '../../support/random.js';
import { matchesOf, Mutator } from '../mutate.js';
import { type Target, unlessRefused } from '../target.js';

const CONFIG = {
  ...{ folder: 'archive', keep: '7 days in 60 GB', segment: '1 min', timeZone: 'Europe/Berlin', status: 10 },
  defaults: { gop: 10, timetable: [{ days: 'mon-fri', from: '07:00', to: '19:30' }] },
  cameras: [
    {
      ...{ name: 'gate', input: 'gate.yuv', size: '64x48', fps: '30000/1001', start: '2026-03-01T13:59:58Z' },
      ...{ codec: 'jpeg', alarm: { preRoll: '5 s', still: 10 }, roi: [1, 2, 3, 4], share: 2, timeout: '10 s' },
    },
  ],
};
const ODD_VALUES = [
  null,
  true,
  0,
  -1,
  0.5,
  1e308,
  '',
  ' ',
  '__proto__',
  '1e999 s',
  [],
  [[]],
  [null],
  {},
  { toString: 1 },
];

/** Most damaged text is no JSON at all, so single values are changed too. */
function withOddValue(value: unknown, random: Random): unknown {
  if (typeof value === 'string' && random.int(0, 1)) return new Mutator([Buffer.from(value)]).next(random).toString();
  if (typeof value !== 'object' || random.int(0, 9) === 0) return random.pick(ODD_VALUES);
  const key = random.pick(Object.keys(value).flatMap((name) => Array(name === 'cameras' ? 6 : 1).fill(name)));
  return Object.assign(structuredClone(value), { [key]: withOddValue(value[key], random) });
}

export const config: Target = async () => {
  const path = `.cache/fuzz/config-${process.pid}.json`;
  const text = `// A comment\n${JSON.stringify(CONFIG)}`;
  const mutator = new Mutator([Buffer.from(text), Buffer.from(`\ufeff${text}`, 'utf16le')], matchesOf(/:/g));
  writeFileSync(path, text);
  await loadConfig(path);
  return async (random) => {
    // Some file systems flush a file that is written over.
    rmSync(path);
    writeFileSync(path, random.int(0, 1) ? mutator.next(random) : JSON.stringify(withOddValue(CONFIG, random)));
    return Boolean(await unlessRefused(() => loadConfig(path), ['invalid-option']));
  };
};

const FIXTURES = 'test/recorder/fixtures/version-1';
const stemOf = (camera: string) => `${camera}_2026-03-01T13-59-58.000Z`;
const kept = (camera: string, type: string) =>
  readFileSync(`${FIXTURES}/archive/${camera}/2026-03-01T13/${stemOf(camera)}.${type}`);

export const segments: Target = async () => {
  const key = Buffer.from(readFileSync(`${FIXTURES}/test.key`, 'utf8').trim(), 'hex');
  const files = [kept('plain', 'mp4'), kept('wavelet', 'fcw'), kept('gate', 'mp4.sealed')];
  const authentic = unseal(files[2], stemOf('gate'), key).plain;
  const mutator = new Mutator(files, matchesOf(/....(moo[vf]|mdat|[mt][vkdf]hd|stsd|trun|tfdt)|\x89FCW/gs));

  function read(index: number, file: Buffer) {
    if (index === 2) {
      const { plain } = unseal(file, stemOf('gate'), key);
      assert.ok(plain.equals(authentic.subarray(0, plain.length)), 'changed bytes passed as authentic');
      return plain.length > 0;
    }
    const container = [mp4Segments, fcwSegments][index];
    const { header, gops, soundBytes } = container.read(file);
    assert.ok(soundBytes <= file.length);
    if (gops.length > 0) container.exportHeader(header, 1e15);
    gops.forEach((gop, number) => container.move(gop, gop.time, number));
    return gops.length > 0;
  }
  return async (random) => {
    const index = random.int(0, 2);
    return Boolean(await unlessRefused(() => read(index, mutator.next(random, index))));
  };
};
