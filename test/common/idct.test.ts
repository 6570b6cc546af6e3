// The accuracy test of IEEE 1180-1990, with its own random number generator.
import common from '#wasm/common-kernels';
import mpeg4 from '#wasm/mpeg4-kernels';
import { describe, expect, it } from 'vitest';
import { EmbeddedModule } from '../../bindings/core/wasm.js';
import { clamp, exactDct, exactIdct, IDCT_ORDER } from '../reference/idct.js';
import { MPEG4_IDCT_ORDER } from '../reference/mpeg4-idct.js';

const BLOCKS = 10_000;

describe.each([
  { name: 'JPEG', base64: common, order: IDCT_ORDER },
  { name: 'MPEG-4', base64: mpeg4, order: MPEG4_IDCT_ORDER },
])('the inverse DCT of $name', async ({ base64, order }) => {
  const { exports, bytes } = await new EmbeddedModule<Record<string, (...args: number[]) => number>>(
    base64,
  ).instantiate();
  const block = new Int16Array(bytes.buffer, exports.arenaStart(), 64);
  const residual = new Int16Array(bytes.buffer, exports.arenaStart() + 128, 64);

  function idct(coefficients: number[]) {
    coefficients.forEach((value, index) => (block[order[index]] = value));
    exports.idctToResidual(block.byteOffset, residual.byteOffset);
    return residual;
  }

  const sum = (values: number[]) => values.reduce((total, value) => total + value);

  it.each(
    [1, -1].flatMap((sign) => [
      [256, 255, sign],
      [5, 5, sign],
      [300, 300, sign],
    ]),
  )('meets IEEE 1180 for samples from −%i to %i, times %i', (low, high, sign) => {
    let state = 1;
    const random = () => {
      state = (Math.imul(state, 1103515245) + 12345) | 0;
      return Math.floor(((state & 0x7ffffffe) / 0x7fffffff) * (low + high + 1)) - low;
    };
    const [errors, squares] = [Array(64).fill(0), Array(64).fill(0)];
    let peak = 0;
    for (let count = 0; count < BLOCKS; count++) {
      const samples = errors.map(() => sign * random());
      const coefficients = exactDct(samples).map((value) => clamp(Math.round(value), -2048, 2047));
      const actual = idct(coefficients);
      exactIdct(coefficients).forEach((value, index) => {
        const error = clamp(actual[index], -256, 255) - clamp(Math.round(value), -256, 255);
        peak = Math.max(peak, Math.abs(error));
        errors[index] += error;
        squares[index] += error * error;
      });
    }
    expect(peak).toBeLessThanOrEqual(1);
    expect(Math.max(...squares) / BLOCKS).toBeLessThanOrEqual(0.06);
    expect(sum(squares) / 64 / BLOCKS).toBeLessThanOrEqual(0.02);
    expect(Math.max(...errors.map(Math.abs)) / BLOCKS).toBeLessThanOrEqual(0.015);
    expect(Math.abs(sum(errors)) / 64 / BLOCKS).toBeLessThanOrEqual(0.0015);
  });

  it('turns zeros into zeros', () => {
    residual.fill(1);
    expect([...idct(Array(64).fill(0))]).toEqual(Array(64).fill(0));
  });

  it('places coefficients as its layout is drawn', () => {
    expect(order.map((_, index) => exports.idctOffset(index) / 2)).toEqual(order);
  });
});
