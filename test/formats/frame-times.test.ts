import { expect, it } from 'vitest';
import { frameRateOf, FrameTimes, toleranceOf } from '../../bindings/formats/frame-times.js';
import { Random } from '../support/random.js';

const RATES: [number, number][] = [[1, 5], [25, 2], [15, 1], [24000, 1001], [24, 1], [25, 1], [30000, 1001], [30, 1], [60000, 1001], [120, 1]]; // prettier-ignore

/** In microseconds, after rounding to a container's ticks. */
const timesAt = ([frames, seconds]: number[], ticks: number, count: number, start = 0) =>
  Array.from({ length: count }, (_, n) =>
    Math.round((1e6 * Math.round((start + (n * seconds) / frames) * ticks)) / ticks),
  );

it.each([600, 1000, 90_000])('finds the usual rates from %i ticks a second, and restores even times', (ticks) => {
  const random = new Random(ticks);
  for (const rate of RATES) {
    const times = timesAt(rate, ticks, 250, random.int(0, 1e6) / 997);
    const tolerance = toleranceOf(ticks);
    expect(frameRateOf(times, tolerance)).toEqual(rate);
    expect(
      frameRateOf(
        times.filter((_, index) => index % 40 !== 7),
        tolerance,
      ),
    ).toEqual(rate);
    const placer = new FrameTimes({ tolerance }, rate);
    expect(times.map((time) => placer.place(time))).toEqual(timesAt(rate, 1e6, 250));
  }
});

it('gives times that start at zero and rise, whatever it is given', () => {
  for (let seed = 0; seed < 50; seed++) {
    const random = new Random(seed);
    const placer = new FrameTimes({ tolerance: 1001, mayLeap: seed % 2 === 0 });
    let time = random.int(-1e9, 1e9);
    const placed = Array.from({ length: 60 }, () =>
      placer.place((time += random.pick([40_000, 0, 1, -30_000, -2e6, 3e7]))),
    );
    expect(placed[0]).toBe(0);
    expect(placed.every((value, index) => index === 0 || value > placed[index - 1])).toBe(true);
  }
});
