import { expect, it } from 'vitest';
import { toRatio } from '../../bindings/core/ratio.js';
import { Random } from '../support/random.js';

it.each([
  [25, [25, 1]],
  [30000 / 1001, [30000, 1001]],
  [29.97, [2997, 100]],
  [0.001, [1, 1000]],
  [Math.PI, [355, 113]],
])('writes %d as %j', (value, ratio) => expect(toRatio(value, 65535)).toEqual(ratio));

it('recovers any fraction within the limit', () => {
  const random = new Random(1);
  for (let round = 0; round < 2000; round++) {
    const [top, bottom] = [random.int(1, 65535), random.int(1, 65535)];
    const [numerator, denominator] = toRatio(top / bottom, 65535);
    expect(numerator * bottom).toBe(top * denominator);
  }
});
