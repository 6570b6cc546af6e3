// Sensor counts through every codec.
import { describe, expect, it } from 'vitest';
import { CountWindow } from '../../bindings/formats/count-window.js';
import { expectFailure, workspace } from '../support/cli.js';
import { ffmpegSamples } from '../support/pictures.js';
import { Random } from '../support/random.js';

const [WIDTH, HEIGHT] = [64, 48];

/** A ramp from left to right. */
function ramp(low: number, span: number, maxval = 65535, extremes: number[] = []) {
  const counts = Uint16Array.from({ length: WIDTH * HEIGHT }, (_, at) => low + ((at % WIDTH) * span) / (WIDTH - 1));
  counts.set(extremes);
  return Buffer.concat([Buffer.from(`P5 ${WIDTH} ${HEIGHT} ${maxval}\n`), Buffer.from(counts.buffer).swap16()]);
}

/** Encodes two frames, and returns the grey levels that FFmpeg shows at the ends of the last row. */
async function shown(picture: Buffer, flags = '', name = 'out.264') {
  const { run, read } = workspace({ '1.pgm': picture, '2.pgm': picture });
  const { status, stderr } = run(`encode %d.pgm -o ${name} --qp 2${flags}`);
  expect(status, stderr).toBe(0);
  const levels = await ffmpegSamples(read(name), 'gray');
  expect(levels).toHaveLength(2 * WIDTH * HEIGHT);
  return { ends: [levels.at(-WIDTH), levels.at(-1)], stderr };
}

const near = (...levels: number[]) => levels.map((level) => expect.toSatisfy((found) => Math.abs(found - level) <= 3));

describe('counts as video', () => {
  it.each([
    ['out.264', ''],
    ['out.avi', ' --bit-depth 14'],
  ])('are stretched in %s%s, whatever a dead and a hot pixel say', async (name, flags) => {
    const { ends, stderr } = await shown(ramp(18000, 800, 65535, [0, 65535]), flags, name);
    expect(ends).toEqual(near(26, 230));
    expect(stderr).toMatch(/^[^\n]*starting with 17900 as black and 18900 as white[^\n]*\n$/);
  });

  it.each([
    ['a picture that fills its depth', ramp(6000, 50000), '', [23, 218]],
    ['10-bit grey', ramp(400, 100, 1023), '', [100, 125]],
    ['a maxval that is no whole depth', ramp(0, 300, 300), '', [0, 255]],
    ['--range, in counts whatever the maxval', ramp(7100, 200, 10000), ' --range 7000,7400', [64, 191]],
    ['--bit-depth', ramp(4096, 8192), ' --bit-depth 14', [64, 191]],
  ])('have a fixed scale with %s', async (_, picture, flags, levels) => {
    expect(await shown(picture, flags)).toEqual({ ends: near(...levels), stderr: '' });
  });

  it('are clipped to a given range, with a warning', async () => {
    const { ends, stderr } = await shown(ramp(7000, 1000), ' --range 7200,7800');
    expect([ends, stderr]).toEqual([near(0, 255), expect.stringMatching(/^[^\n]*7200 to 7800 were clipped\n$/)]);
  });

  it('need deep grey and a real range for those flags', () => {
    const { run } = workspace({ 'in.pgm': 'P2 1 1 255 7', 'deep.pgm': ramp(0, 9) });
    expectFailure(run('encode in.pgm -o out.mp4 --range 1,9'), 2, /--range.*16-bit grey.*GRAY8/);
    expectFailure(run('encode deep.pgm -o out.mp4 --range 9,9'), 2, /--range.*differ/);
  });
});

describe('the automatic window', () => {
  const follow = (scenes: [number, number][]) => {
    const window = new CountWindow();
    return scenes.map((scene) => window.follow(scene));
  };

  it('stands still through noise', () => {
    const random = new Random(1);
    const windows = follow(Array.from({ length: 200 }, () => [8000 + random.int(-40, 40), 9000 + random.int(-40, 40)]));
    expect(new Set(windows.map(String)).size).toBe(1);
  });

  it('keeps up with a drift in small steps', () => {
    const windows = follow(Array.from({ length: 400 }, (_, time) => [8000 + 5 * time, 9000 + 5 * time]));
    windows.forEach(([low, high], time) => {
      expect(high).toBeGreaterThan(8990 + 5 * time);
      expect(Math.abs(low - windows[Math.max(0, time - 1)][0])).toBeLessThan(20);
    });
  });

  it('jumps at a cut, narrows when a hot object has left, and stays within 16 bits', () => {
    expect(
      follow([
        [8000, 9000],
        [20000, 20800],
      ]).at(-1),
    ).toEqual([19900, 20900]);
    const [low, high] = follow([[8000, 20000], ...Array(80).fill([8000, 8800])]).at(-1);
    expect([low, high]).toEqual([expect.closeTo(7900, -2), expect.closeTo(8900, -2)]);
    expect(
      follow([
        [0, 3],
        [65530, 65535],
      ]),
    ).toEqual([
      [0, 255],
      [65280, 65535],
    ]);
  });
});

it.each([
  ['out.mjpeg', '--max-error 2', 2],
  ['out.avi', '--codec jpeg --max-error 2', 2],
  ['out.fcw', '--lossless', 0],
])('counts from a folder survive %s, decode and compare', (name, flags, most) => {
  const { json, shell } = workspace({ '1.pgm': ramp(9000, 3000, 20000), '2.pgm': ramp(30000, 500) });
  shell('mkdir in && mv *.pgm in');
  json(`encode in -o ${name} ${flags} --bit-depth 14`);
  json(`decode ${name} -o %d.png`);
  for (const pair of [`in ${name}`, `${name} in`, 'in %d.png']) {
    expect(json(`compare ${pair}`)).toMatchObject({
      frames: 2,
      maxError: expect.toSatisfy((error) => error <= most),
    });
  }
});
