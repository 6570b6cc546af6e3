// What the correlation filter sees: gradients, summed over cells of 2×2 samples, as three complex channels.
//
//   0  the gradient g itself, which changes sign with the target's polarity
//   1  g with its angle doubled, which does not
//   2  the length of g
//
// Each is scaled to the length |g| / (|g| + knee). The knee follows the target's own contrast, so a mast or a horizon
// ten times as strong counts for little more than the target does.
import { even32, odd32 } from '../common/simd';
import { COMPLEX_BYTES, PLANE_BYTES, ROW_BYTES, SIDE } from './fft';
import { addProduct, sumFloats } from './floats';

export const CHANNELS = 3;
/** Two samples a cell, and a margin of two for the gradients. */
export const PATCH_SIDE = 2 * SIDE + 4;
const PATCH_ROW: usize = 4 * PATCH_SIDE;
/** Five planes of sums for one row of cells, before neighbouring columns are added. */
export const FEATURE_SCRATCH_BYTES: usize = 5 * 2 * ROW_BYTES;
const SUMS_ROW: usize = 2 * ROW_BYTES;

/** `above` is the sample above and left of the first of four. */
@inline
function gradientX(above: usize): v128 {
  return f32x4.sub(v128.load(above, PATCH_ROW + 8), v128.load(above, PATCH_ROW));
}


@inline
function gradientY(above: usize): v128 {
  return f32x4.sub(v128.load(above, 2 * PATCH_ROW + 4), v128.load(above, 4));
}


@inline
function put(to: usize, value: v128, adds: bool): void {
  v128.store(to, adds ? f32x4.add(v128.load(to), value) : value);
}


@inline
function sumRow(sums: usize, above: usize, knee: v128, adds: bool): void {
  // Keeps a gradient of zero from dividing by zero.
  const least = f32x4.mul(knee, f32x4.splat(1.0 / 1024));
  for (const end = sums + SUMS_ROW; sums < end; sums += 16, above += 16) {
    const x = gradientX(above);
    const y = gradientY(above);
    const xx = f32x4.mul(x, x);
    const yy = f32x4.mul(y, y);
    const size = f32x4.add(f32x4.sqrt(f32x4.add(xx, yy)), least);
    const perSquare = f32x4.div(f32x4.splat(1), f32x4.mul(size, f32x4.add(size, knee)));
    const perLength = f32x4.mul(perSquare, size);
    put(sums, f32x4.mul(x, perLength), adds);
    put(sums + SUMS_ROW, f32x4.mul(y, perLength), adds);
    put(sums + 2 * SUMS_ROW, f32x4.mul(f32x4.sub(xx, yy), perSquare), adds);
    put(sums + 3 * SUMS_ROW, f32x4.mul(f32x4.mul(f32x4.add(x, x), y), perSquare), adds);
    put(sums + 4 * SUMS_ROW, f32x4.mul(size, perLength), adds);
  }
}

/** Writes rows `top` to `bottom` (exclusive) of the first five planes. */
export function computeFeatures(to: usize, patch: usize, scratch: usize, knee: f64, top: i32, bottom: i32): void {
  const knees = f32x4.splat(<f32>knee);
  for (let row = top; row < bottom; row++) {
    const above = patch + (2 * row + 1) * PATCH_ROW + 4;
    sumRow(scratch, above, knees, false);
    sumRow(scratch, above + PATCH_ROW, knees, true);
    for (let plane: usize = 0, from = scratch; plane < 5; plane++) {
      const cells = to + plane * PLANE_BYTES + row * ROW_BYTES;
      for (let at = cells; at < cells + ROW_BYTES; at += 16, from += 32) {
        const left = v128.load(from);
        const right = v128.load(from, 16);
        v128.store(at, f32x4.add(even32(left, right), odd32(left, right)));
      }
    }
  }
}

/** Takes each plane's weighted mean from it, and multiplies it by the window `across` × `down`. Clears the sixth. */
export function applyWindow(features: usize, across: usize, down: usize): void {
  let sumAcross: f64 = 0;
  let sumDown: f64 = 0;
  for (let at: usize = 0; at < ROW_BYTES; at += 16) {
    sumAcross += sumFloats(v128.load(across + at));
    sumDown += sumFloats(v128.load(down + at));
  }
  for (let plane = features; plane < features + 5 * PLANE_BYTES; plane += PLANE_BYTES) {
    let total = f32x4.splat(0);
    for (let row: usize = 0; row < <usize>SIDE; row++) {
      let sum = f32x4.splat(0);
      for (let at: usize = 0; at < ROW_BYTES; at += 16) {
        sum = addProduct(sum, v128.load(plane + row * ROW_BYTES + at), v128.load(across + at));
      }
      total = addProduct(total, sum, v128.load32_splat(down + 4 * row));
    }
    const mean = f32x4.splat(<f32>(sumFloats(total) / (sumAcross * sumDown)));
    for (let row: usize = 0; row < <usize>SIDE; row++) {
      const weight = v128.load32_splat(down + 4 * row);
      const cells = plane + row * ROW_BYTES;
      for (let at: usize = 0; at < ROW_BYTES; at += 16) {
        v128.store(
          cells + at,
          f32x4.mul(f32x4.sub(v128.load(cells + at), mean), f32x4.mul(v128.load(across + at), weight)),
        );
      }
    }
  }
  memory.fill(features + 2 * COMPLEX_BYTES + PLANE_BYTES, 0, PLANE_BYTES);
}

/** The root mean square of the gradient over the patch's central `columns` × `rows` samples, or a few more. */
export function centralGradient(patch: usize, columns: i32, rows: i32): f64 {
  const vectors = (columns + 3) >> 2;
  const corner = patch + ((PATCH_SIDE - rows) / 2 - 1) * PATCH_ROW + 4 * (PATCH_SIDE / 2 - 2 * vectors - 1);
  let sum = f32x4.splat(0);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < vectors; i++) {
      const x = gradientX(corner + row * PATCH_ROW + 16 * i);
      const y = gradientY(corner + row * PATCH_ROW + 16 * i);
      sum = addProduct(addProduct(sum, x, x), y, y);
    }
  }
  return sqrt(sumFloats(sum) / <f64>(4 * vectors * rows));
}
