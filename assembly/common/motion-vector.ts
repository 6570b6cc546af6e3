// A motion vector is two signed words, x in the low one. H.264 counts in quarter samples, and MPEG-4 in halves.

@inline
export function packVector(x: i32, y: i32): i32 {
  return (x & 0xffff) | (y << 16);
}


@inline
export function vectorX(vector: i32): i32 {
  return (vector << 16) >> 16;
}


@inline
export function vectorY(vector: i32): i32 {
  return vector >> 16;
}

/** Of each component. */
@inline
export function medianVector(a: v128, b: v128, c: v128): v128 {
  return i16x8.max_s(i16x8.min_s(a, b), i16x8.min_s(i16x8.max_s(a, b), c));
}

/** Each component wraps on its own. */
@inline
export function subtractVectors(a: i32, b: i32): i32 {
  return packVector(a - b, vectorY(a) - vectorY(b));
}
