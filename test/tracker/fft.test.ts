// A twin that matched the transform to the bit would be the same algorithm again, so this checks the definition.
import base64 from '#wasm/tracker-kernels';
import { expect, it } from 'vitest';
import { EmbeddedModule } from '../../bindings/core/wasm.js';
import { Random } from '../support/random.js';

const reversed = (index: number) => parseInt([...index.toString(2).padStart(5, '0')].reverse().join(''), 2);

const FREQUENCIES = Array.from({ length: 32 }, (_, index) => reversed(index));

it('transforms as the Fourier sum does, and back', async () => {
  const { exports, bytes } = await new EmbeddedModule<Record<string, (at?: number) => number>>(base64).instantiate();
  const data = new Float32Array(bytes.buffer, exports.arenaStart(), 2048);
  const input = Array.from(new Random(1).bytes(2048), (byte) => byte / 128 - 1);
  data.set(input);
  exports.forwardFft(data.byteOffset);
  let worst = 0;
  for (let at = 0; at < 1024; at++) {
    let [real, imaginary] = [0, 0];
    for (let cell = 0; cell < 1024; cell++) {
      const angle = (-Math.PI / 16) * (FREQUENCIES[at >> 5] * (cell & 31) + FREQUENCIES[at & 31] * (cell >> 5));
      real += input[cell] * Math.cos(angle) - input[1024 + cell] * Math.sin(angle);
      imaginary += input[cell] * Math.sin(angle) + input[1024 + cell] * Math.cos(angle);
    }
    worst = Math.max(worst, Math.hypot(data[at] - real, data[1024 + at] - imaginary));
  }
  expect(worst).toBeLessThan(1e-4);
  exports.inverseFft(data.byteOffset);
  expect(Math.max(...input.map((value, at) => Math.abs(data[at] / 1024 - value)))).toBeLessThan(1e-5);
});
