import { describe, expect, it, vi } from 'vitest';
import { loadConfig } from '../../bindings/cli/record/config.js';
import { timeOfDay } from '../../bindings/cli/record/quantities.js';
import { Timetable } from '../../bindings/node/recorder/timetable.js';
import { workspace } from '../support/cli.js';

const GATE = { name: 'gate', input: 'gate.y4m' };

function load(config: object | string | Uint8Array, files = {}) {
  const isText = typeof config === 'string' || config instanceof Uint8Array;
  const text = isText ? config : JSON.stringify({ folder: 'archive', cameras: [GATE], ...config });
  return loadConfig(workspace({ 'config.json': text, ...files }).path('config.json'));
}

const camera = (fields: object) => ({ cameras: [GATE, { name: 'yard', input: 'yard.y4m', ...fields }] });
const ratesOf = async (config: object) => (await load(config)).cameras.map(({ coding }) => coding.flags.bitrate);

describe('a configuration', () => {
  it.each([
    [{ folder: null }, /folder is missing/],
    [{ version: 2, newField: 1 }, /version is 2; it must be 1/],
    [{ qouta: 1 }, /unknown key "qouta"/],
    [{ quota: '60 GiG' }, /quota is "60 GiG"; it must be a size/],
    [{ quota: '1,5 GB' }, /quota is "1,5 GB"/],
    [{ keep: '7 days' }, /keep needs quota/],
    [{ keep: '7 days in 1 MB' }, /keep needs a quota of at least \d+ MB/],
    [{ keep: '7 days in 60 GB', ...camera({ qp: 30 }) }, /cameras\[1\].qp gives no set rate/],
    [{ segment: 0 }, /segment is 0; it must be from 0.1 to 3600 seconds/],
    [{ timeZone: 'Mars' }, /timeZone is "Mars"/],
    [{ key: 'ab'.repeat(32) }, /json: key must be [^b]*$/],
    [{ key: { env: 'FIELDCODEC_UNSET' } }, /key.env: that environment variable is not set/],
    [{ cameras: [] }, /cameras is an array; it must be a list of cameras, with at least one/],
    [{ defaults: { preset: 'quick' } }, /defaults.preset is "quick"; it must be one of fastest/],
    [camera({ name: 'GATE' }), /cameras\[1\].name is "GATE"; it must be different from cameras\[0\].name/],
    [camera({ command: ['cat'] }), /cameras\[1\] needs either input/],
    [camera({ input: 'rtsp://camera' }), /cameras\[1\].input is an address/],
    [camera({ input: null, command: 'ffmpeg -i x' }), /cameras\[1\].command is "ffmpeg -i x"; it must be a list/],
    [camera({ bitrate: 'fast' }), /cameras\[1\].bitrate is "fast"; it must be a number of bits a second/],
    [camera({ bitrate: '1M', qp: 20 }), /only one of cameras\[1\].qp and cameras\[1\].bitrate/],
    [camera({ quality: 80 }), /cameras\[1\].quality does not apply to h264/],
    [camera({ codec: 'mpeg4', qp: 40 }), /cameras\[1\].*qp is 40; it must be a whole number from 1 to 31/],
    [camera({ codec: 'mpeg4', preset: 'fastest' }), /cameras\[1\].*preset fastest does not apply/],
    [camera({ roiStrength: 1 }), /cameras\[1\].*roiStrength needs roi/],
    [camera({ roi: [1, 2, 3] }), /cameras\[1\].roi is an array; it must be x,y,width,height/],
    [camera({ format: 'NV12' }), /cameras\[1\].format describes raw frames/],
    [camera({ alarm: { preRoll: -1 } }), /cameras\[1\].alarm.preRoll is -1/],
    [camera({ alarm: false, record: 'alarm' }), /cameras\[1\].alarm is false/],
    [camera({ start: '2026-02-30' }), /cameras\[1\].start is "2026-02-30"/],
    [camera({ timetable: [{}, { days: 'mon-fry' }] }), /cameras\[1\].timetable\[1\].days is "mon-fry"/],
    [camera({ timetable: [{ to: '25:00' }] }), /cameras\[1\].timetable\[0\].to is "25:00"/],
    ['{"folder": "a",\n "folder": "b"}', /line 2, column 2: "folder" is given twice/],
    ['{"folder": "C:\\video"}', /line 1, column 12: a backslash must be doubled/],
    ['{"folder": "a"\n "cameras": []}', /line 2, column 2: comma expected/],
    ['['.repeat(200_000), /nested too deeply/],
    [Buffer.from('{"folder": "Tür"}', 'latin1'), /line 1, column 14: this is not UTF-8/],
    ['', /it is empty/],
  ])('is refused with the field at fault: %#', async (config, message) => {
    await expect(load(config)).rejects.toMatchObject({
      code: 'invalid-option',
      message: expect.stringMatching(message),
    });
  });

  it.each(['..', '.', '../x', 'a/b', 'a\\b', '/etc', 'C:', '.hidden', 'end.', 'a\nb', 'NUL', 'x'.repeat(51), '', 7])(
    'keeps the name %j from the file system',
    (name) => expect(load(camera({ name }))).rejects.toThrow(/cameras\[1\].name is/),
  );

  it('is read as editors save it', async () => {
    const text =
      '\ufeff// Hof\r\n{"folder": "a", "cameras": [{"name": "Tu\u0308r 1", "input": "x", "size": [64, 48], "fps": 29.97,},],}';
    for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
      const [first] = (await load(bytes)).cameras;
      expect(first).toMatchObject({ name: 'Tür 1', raw: { width: 64, height: 48 }, frameRate: [30000, 1001] });
    }
  });

  it("applies a default only where it fits the camera's codec and rate", async () => {
    const cameras = [
      GATE,
      { ...GATE, name: 'b', qp: 30 },
      { ...GATE, name: 'c', codec: 'wavelet', roi: ['auto', [1, 2, 3, 4]] },
    ];
    const config = await load({ defaults: { preset: 'fastest', bitrate: '1M' }, cameras });
    expect(config.cameras.map(({ coding }) => coding.flags)).toEqual([
      { preset: 'fastest', bitrate: 1e6 },
      { preset: 'fastest', qp: 30 },
      { bitrate: 1e6, roi: ['auto', { x: 1, y: 2, width: 3, height: 4 }] },
    ]);
  });

  it('takes a key in hexadecimal, Base64 or bytes, but no password', async () => {
    const key = Buffer.from(Array.from({ length: 32 }, (_, index) => 255 - 5 * index));
    for (const file of [
      key,
      `${key.toString('hex')}\r\n`,
      key.toString('base64'),
      Buffer.from(`\ufeff${key.toString('hex')}`, 'utf16le'),
    ]) {
      expect((await load({ key: { file: 'key' } }, { key: file })).key).toEqual(key);
    }
    vi.stubEnv('FIELDCODEC_TEST_KEY', key.toString('hex'));
    expect((await load({ key: { env: 'FIELDCODEC_TEST_KEY' } })).key).toEqual(key);
    await expect(load({ key: { file: 'key' } }, { key: 'p'.repeat(32) })).rejects.toThrow(
      /key.file: a key is 32 random bytes/,
    );
  });
});

describe('keep', () => {
  const WEEK = 7 * 86_400;

  it('gives one camera about 0.75 Mbit/s for a week in 60 GB', async () => {
    expect(await ratesOf({ keep: '7 days in 60 GB' })).toEqual([750_128]);
    expect(await ratesOf({ keep: '1 week', quota: 60e9 })).toEqual([750_128]);
  });

  it('shares what fixed rates leave by weight, and by the hours that are recorded', async () => {
    const nights = { name: 'b', share: 2, timetable: { from: '18:00', to: '06:00' } };
    const cameras = [GATE, { ...GATE, ...nights }, { ...GATE, name: 'c', bitrate: '100k' }];
    const [plain, weighted, fixed] = await ratesOf({ keep: '7 days in 60 GB', cameras });
    expect([Math.round(weighted / plain), fixed]).toEqual([2, 100_000]);
    expect(((plain + weighted / 2 + fixed) * WEEK) / 8 / 60e9).toBeCloseTo(0.94, 2);
  });

  it('plans for the busiest days', async () => {
    const cameras = [{ ...GATE, timetable: { days: 'sun-mon' } }];
    expect(await ratesOf({ keep: '2 days in 20 GB', cameras })).toEqual(await ratesOf({ keep: '2 days in 20 GB' }));
  });
});

describe('times', () => {
  it('follow a timetable over midnight, the end of the week and a change to summer time', async () => {
    const timetable = [
      { days: 'Fri-Sun', from: '22:00', to: '6:00' },
      { days: ['sat'], from: '23:00', to: '23:30', record: 'alarm' },
    ];
    const [{ periods }] = (await load({ cameras: [{ ...GATE, timetable }] })).cameras;
    const berlin = new Timetable(periods, 'Europe/Berlin');
    const modes = {
      '03-27T04:00': 'off',
      '03-27T20:59': 'off',
      '03-27T21:00': 'always',
      '03-28T04:59': 'always',
      '03-28T22:29': 'alarm',
      '03-28T22:30': 'always',
      '03-29T04:00': 'off',
      '03-30T03:59': 'always',
      '03-30T20:00': 'off',
    };
    for (const [time, mode] of Object.entries(modes))
      expect(berlin.modeAt(1000 * Date.parse(`2026-${time}Z`)), time).toBe(mode);
  });

  it.each([
    ['2026-07-01 14:05', 'Europe/Berlin', '2026-07-01T12:05:00.000Z'],
    ['2026-03-29 01:30', 'Europe/Berlin', '2026-03-29T00:30:00.000Z'],
    ['2026-01-01', 'America/St_Johns', '2026-01-01T03:30:00.000Z'],
    ['2026-03-01T14-05-00.120Z', 'Asia/Tokyo', '2026-03-01T14:05:00.120Z'],
    ['2026-03-01 14:05:30 +0530', 'UTC', '2026-03-01T08:35:30.000Z'],
  ])('are read from %s in %s', (text, zone, utc) => expect(timeOfDay(text, zone)).toBe(1000 * Date.parse(utc)));
});
