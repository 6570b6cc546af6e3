// Small helpers for four floats at a time.

@inline
export function splat(value: f64): v128 {
  return f32x4.splat(<f32>value);
}


@inline
export function sumFloats(a: v128): f64 {
  const pairs = f32x4.add(a, v128.shuffle<u32>(a, a, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** sum + a·b, rounded twice. */
@inline
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}


@inline
export function mix(from: v128, to: v128, share: v128): v128 {
  return addProduct(from, f32x4.sub(to, from), share);
}

/** Four 16-bit samples. */
@inline
export function loadWords(address: usize): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_u(address));
}

/** Moves `count` floats of a running mean towards `latest`. */
export function blendFloats(mean: usize, latest: usize, count: usize, rate: f64): void {
  const share = splat(rate);
  for (let at: usize = 0; at < 4 * count; at += 16) {
    v128.store(mean + at, mix(v128.load(mean + at), v128.load(latest + at), share));
  }
}

export function negateFloats(values: usize, count: usize): void {
  for (const end = values + 4 * count; values < end; values += 16) v128.store(values, f32x4.neg(v128.load(values)));
}

export function dotFloats(a: usize, b: usize, count: usize): f64 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < 4 * count; at += 16) sum = addProduct(sum, v128.load(a + at), v128.load(b + at));
  return sumFloats(sum);
}
