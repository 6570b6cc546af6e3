// The Fourier transform of 32×32 complex floats, kept as a plane of real parts and then one of imaginary parts.
// A vector holds four columns, so the butterflies need no shuffles. Spectra stay transposed and in bit-reversed order:
// they are only ever multiplied point by point.
import { zipHigh32, zipHigh64, zipLow32, zipLow64 } from '../common/simd';

export const SIDE = 32;
export const CELLS = SIDE * SIDE;
export const ROW_BYTES: usize = 4 * SIDE;
export const PLANE_BYTES: usize = 4 * CELLS;
export const COMPLEX_BYTES: usize = 2 * PLANE_BYTES;

/** cos(2πk / 32) for k from −8 to 15; the sine of k is the cosine of k − 8. */
// prettier-ignore
const COSINES = memory.data<f32>([
  0, 0.19509032, 0.38268343, 0.55557023, 0.70710678, 0.83146961, 0.92387953, 0.98078528,
  1, 0.98078528, 0.92387953, 0.83146961, 0.70710678, 0.55557023, 0.38268343, 0.19509032,
  0, -0.19509032, -0.38268343, -0.55557023, -0.70710678, -0.83146961, -0.92387953, -0.98078528,
]);

/** Butterflies between rows `span` apart: decimation in frequency, or its inverse without the halving. */
@inline
function stage(data: usize, span: usize, inverse: bool): void {
  for (let k: usize = 0; k < span; k++) {
    const twiddle = COSINES + (4 * k * SIDE) / (2 * span);
    const sine = v128.load32_splat(twiddle);
    const cosine = v128.load32_splat(twiddle, 32);
    for (let row = data + k * ROW_BYTES; row < data + PLANE_BYTES; row += 2 * span * ROW_BYTES) {
      for (let a = row; a < row + ROW_BYTES; a += 16) {
        const b = a + span * ROW_BYTES;
        const realA = v128.load(a);
        const imaginaryA = v128.load(a, PLANE_BYTES);
        let realB = v128.load(b);
        let imaginaryB = v128.load(b, PLANE_BYTES);
        if (inverse && span > 1) {
          const turned = f32x4.sub(f32x4.mul(realB, cosine), f32x4.mul(imaginaryB, sine));
          imaginaryB = f32x4.add(f32x4.mul(imaginaryB, cosine), f32x4.mul(realB, sine));
          realB = turned;
        }
        v128.store(a, f32x4.add(realA, realB));
        v128.store(a, f32x4.add(imaginaryA, imaginaryB), PLANE_BYTES);
        realB = f32x4.sub(realA, realB);
        imaginaryB = f32x4.sub(imaginaryA, imaginaryB);
        if (!inverse && span > 1) {
          const turned = f32x4.add(f32x4.mul(realB, cosine), f32x4.mul(imaginaryB, sine));
          imaginaryB = f32x4.sub(f32x4.mul(imaginaryB, cosine), f32x4.mul(realB, sine));
          realB = turned;
        }
        v128.store(b, realB);
        v128.store(b, imaginaryB, PLANE_BYTES);
      }
    }
  }
}

function forwardColumns(data: usize): void {
  for (let span: usize = SIDE / 2; span > 1; span >>= 1) stage(data, span, false);
  stage(data, 1, false);
}

function inverseColumns(data: usize): void {
  stage(data, 1, true);
  for (let span: usize = 2; span < <usize>SIDE; span <<= 1) stage(data, span, true);
}


@inline
function storeTransposed(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, zipLow64(zipLow32(a, b), zipLow32(c, d)));
  v128.store(to, zipHigh64(zipLow32(a, b), zipLow32(c, d)), ROW_BYTES);
  v128.store(to, zipLow64(zipHigh32(a, b), zipHigh32(c, d)), 2 * ROW_BYTES);
  v128.store(to, zipHigh64(zipHigh32(a, b), zipHigh32(c, d)), 3 * ROW_BYTES);
}

function transpose(plane: usize): void {
  for (let y: usize = 0; y < <usize>SIDE; y += 4) {
    for (let x = y; x < <usize>SIDE; x += 4) {
      const upper = plane + y * ROW_BYTES + 4 * x;
      const lower = plane + x * ROW_BYTES + 4 * y;
      const a = v128.load(upper);
      const b = v128.load(upper, ROW_BYTES);
      const c = v128.load(upper, 2 * ROW_BYTES);
      const d = v128.load(upper, 3 * ROW_BYTES);
      storeTransposed(
        upper,
        v128.load(lower),
        v128.load(lower, ROW_BYTES),
        v128.load(lower, 2 * ROW_BYTES),
        v128.load(lower, 3 * ROW_BYTES),
      );
      storeTransposed(lower, a, b, c, d);
    }
  }
}

export function forwardFft(data: usize): void {
  forwardColumns(data);
  transpose(data);
  transpose(data + PLANE_BYTES);
  forwardColumns(data);
}

/** Undoes `forwardFft`, but for a factor of 1024. */
export function inverseFft(data: usize): void {
  inverseColumns(data);
  transpose(data);
  transpose(data + PLANE_BYTES);
  inverseColumns(data);
}
