// The reference's luma with a border, and its three half-sample planes (8.4.2.2.1). A thread makes a word of each.
import type { Shader } from './common.js';

/** For shaders that bind `planes`. They lie in the order: whole samples, right of them, below them, and both. */
export const PLANES = /* wgsl */ `
fn planeStride() -> i32 {
  return 4 * frame.columns + BORDER / 2;
}

fn planeRows() -> i32 {
  return 16 * frame.rows + 2 * BORDER;
}

// The byte that holds a position given in half samples.
fn planeByte(halves: vec2i) -> i32 {
  let plane = (halves.x & 1) + 2 * (halves.y & 1);
  return 4 * planeStride() * (plane * planeRows() + (halves.y >> 1) + BORDER) + (halves.x >> 1) + BORDER;
}
`;

export const INTERPOLATE_WORKGROUP = 8;

export const interpolate: Shader = {
  reads: ['frame', 'reference'],
  writes: ['planes'],
  code: /* wgsl */ `${PLANES}
// Four samples from a multiple of 4, with the picture's edges repeated.
fn samplesAt(x: i32, y: i32) -> vec4i {
  let last = 16 * frame.columns - 4;
  let samples = unpackSamples(reference[pictureWord(false, clamp(x, 0, last), clamp(y, 0, 16 * frame.rows - 1))]);
  return select(select(samples, samples.wwww, x > last), samples.xxxx, x < 0);
}

fn filterDown(x: i32, y: i32) -> vec4i {
  return samplesAt(x, y - 2) + samplesAt(x, y + 3) - 5 * (samplesAt(x, y - 1) + samplesAt(x, y + 2))
    + 20 * (samplesAt(x, y) + samplesAt(x, y + 1));
}

fn filterAcross(left: vec4i, own: vec4i, right: vec4i) -> vec4i {
  return vec4i(left.zw, own.xy) + vec4i(own.w, right.xyz) - 5 * (vec4i(left.w, own.xyz) + vec4i(own.zw, right.xy))
    + 20 * (own + vec4i(own.yzw, right.x));
}

fn storeWord(halves: vec2i, samples: vec4i) {
  planes[planeByte(halves) >> 2] = packSamples(clip(samples));
}

@compute @workgroup_size(${INTERPOLATE_WORKGROUP}, ${INTERPOLATE_WORKGROUP})
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (i32(id.x) >= planeStride() || i32(id.y) >= planeRows()) { return; }
  let x = 4 * i32(id.x) - BORDER;
  let y = i32(id.y) - BORDER;
  let halves = 2 * vec2i(x, y);
  let whole = samplesAt(x, y);
  let down = filterDown(x, y);
  storeWord(halves, whole);
  storeWord(halves + vec2i(1, 0), (filterAcross(samplesAt(x - 4, y), whole, samplesAt(x + 4, y)) + 16) >> vec4u(5));
  storeWord(halves + vec2i(0, 1), (down + 16) >> vec4u(5));
  storeWord(halves + 1, (filterAcross(filterDown(x - 4, y), down, filterDown(x + 4, y)) + 512) >> vec4u(10));
}
`,
};
