import { expect, it } from 'vitest';
import { type TargetStrength, withStrength } from '../../bindings/core/region-strength.js';

/** For a target that covers this many hundredths of the picture. */
const strengthAt = (percent: number, choice?: TargetStrength) =>
  withStrength([{ x: 0, y: 0, width: 16 * percent, height: 16 }], choice, 1600, 16)[0].strength;

it('gives the share 1 − (area − 1)² of the rate with `area`', () => {
  for (const percent of [1, 10, 25, 50, 80]) {
    const [area, gain] = [percent / 100, 8 ** (1.5 * strengthAt(percent, 'area'))];
    expect((gain * area) / (gain * area + 1 - area) / (1 - (area - 1) ** 2)).toBeCloseTo(1, 1.4);
  }
  expect(strengthAt(100, 'area')).toBe(0);
});

it('is stronger by default, most for a small target, and never weaker', () => {
  expect(strengthAt(1)).toBeGreaterThan(2 * strengthAt(1, 'area'));
  expect(strengthAt(25) - strengthAt(25, 'area')).toBeCloseTo(0.2);
  for (let percent = 1; percent <= 100; percent++)
    expect(strengthAt(percent)).toBeGreaterThanOrEqual(strengthAt(percent, 'area'));
});

it("counts overlapping boxes once, and keeps a box's own strength", () => {
  const box = { x: 0, y: 0, width: 400, height: 16 };
  const strengths = withStrength([box, { ...box, strength: 0.1 }], 'area', 1600, 16).map(({ strength }) => strength);
  expect(strengths).toEqual([strengthAt(25, 'area'), 0.1]);
});
