// The deblocking filter (8.7), exact, in one dispatch.
//
// The standard filters macroblocks in raster order, each on the results of the last. But the chain has a gap: on an
// inner edge the second sample after it does not depend on the third before it, so columns 9 to 15 of a macroblock owe
// nothing to the macroblock on its left. A workgroup therefore walks down one column of macroblocks, filters the right
// side of the left neighbours again for itself, and writes the 16 samples that start 4 left of its own.
import type { Shader } from './common.js';

export const deblock: Shader = {
  reads: ['tables', 'frame', 'unfiltered', 'strengths', 'places'],
  writes: ['picture'],
  code: /* wgsl */ `
// Bytes from 12 left of the column: a ring of 32 lines of luma, then one of 16 lines of chroma.
const WIDTH = 28;
var<workgroup> window: array<i32, WIDTH * 48>;

fn windowAt(isChroma: bool, x: i32, y: i32) -> i32 {
  return WIDTH * select(y & 31, 32 + (y & 15), isChroma) + x + 12;
}

// 8.7.2.4, for the side whose samples are p, counting away from the edge.
fn filterStrongly(p: vec4i, q: vec4i, isSmooth: bool) -> vec3i {
  let inner = p.y + p.x + q.x;
  let wide = vec3i(p.z + 2 * inner + q.y + 4, 2 * (p.z + inner + 2), 2 * p.w + 3 * p.z + inner + 4) >> vec3u(3);
  return select(vec3i((2 * p.y + p.x + q.y + 2) >> 2, p.yz), wide, isSmooth);
}

// 8.7.2.3.
fn filterNormally(p: vec4i, q: vec4i, isSmooth: bool, delta: i32, tc0: i32) -> vec3i {
  let second = p.y + clamp((p.z + ((p.x + q.x + 1) >> 1) - 2 * p.y) >> 1, -tc0, tc0);
  return vec3i(clamp(p.x + delta, 0, 255), select(p.y, second, isSmooth), p.z);
}

// Filters across an edge whose first sample after it is at (x, y). Chroma has only two samples on each side.
fn filterLine(isChroma: bool, at: vec2i, across: vec2i, strength: i32, qp: i32) {
  var p = vec4i(0);
  var q = vec4i(0);
  let reach = select(3 + strength / 4, 2, isChroma);
  for (var i = 0; i < reach; i++) {
    let before = at - (i + 1) * across;
    let after = at + i * across;
    p[i] = window[windowAt(isChroma, before.x, before.y)];
    q[i] = window[windowAt(isChroma, after.x, after.y)];
  }
  let alpha = tables.alpha[qp];
  let beta = tables.beta[qp];
  if (abs(p.x - q.x) >= alpha || abs(p.y - p.x) >= beta || abs(q.y - q.x) >= beta) { return; }
  let isSmooth = vec2(!isChroma) & (abs(vec2i(p.z - p.x, q.z - q.x)) < vec2i(beta));
  var newP: vec3i;
  var newQ: vec3i;
  if (strength == 4) {
    let isSmall = abs(p.x - q.x) < (alpha >> 2) + 2;
    newP = filterStrongly(p, q, isSmooth.x && isSmall);
    newQ = filterStrongly(q, p, isSmooth.y && isSmall);
  } else {
    let tc0 = tables.tc0[52 * (strength - 1) + qp];
    let tc = tc0 + i32(isChroma) + i32(isSmooth.x) + i32(isSmooth.y);
    let delta = clamp((4 * (q.x - p.x) + p.y - q.y + 4) >> 3, -tc, tc);
    newP = filterNormally(p, q, isSmooth.x, delta, tc0);
    newQ = filterNormally(q, p, isSmooth.y, -delta, tc0);
  }
  for (var i = 0; i < reach - 1; i++) {
    let before = at - (i + 1) * across;
    let after = at + i * across;
    window[windowAt(isChroma, before.x, before.y)] = newP[i];
    window[windowAt(isChroma, after.x, after.y)] = newQ[i];
  }
}

fn filterQp(macroblock: vec2i, isChroma: bool) -> i32 {
  let qp = places[indexOf(macroblock)].qp;
  return select(qp, tables.chromaQp[qp], isChroma);
}

// Takes one of 16 lines through a macroblock's vertical edges, or one of 16 columns through its horizontal ones.
fn filterEdges(macroblock: vec2i, isLeft: bool, isHorizontal: bool, isChroma: bool, lane: i32) {
  let normal = select(vec2i(1, 0), vec2i(0, 1), isHorizontal);
  let corner = vec2i(select(0, -16, isLeft), select(16, 8, isChroma) * macroblock.y);
  // Chroma is interleaved, so lines alternate between Cb and Cr, whose samples are two bytes apart.
  let start = select(select(vec2i(0, lane), vec2i(lane & 1, lane >> 1), isChroma), vec2i(lane, 0), isHorizontal);
  let across = select(normal, normal * vec2i(2, 1), isChroma);
  let edgeStep = select(vec2i(4), vec2i(4, 2), isChroma) * normal;
  let ownQp = filterQp(macroblock, isChroma);
  let outerQp = (ownQp + filterQp(max(macroblock - normal, vec2i(0)), isChroma) + 1) >> 1;
  for (var edge = select(0, 2, isLeft && !isHorizontal); edge < 4; edge += 1 + i32(isChroma)) {
    let word = strengths[16 * indexOf(macroblock) + 8 * i32(isHorizontal) + 2 * edge + (lane >> 3)];
    let strength = i32(word >> u32(4 * (lane & 7))) & 15;
    if (strength > 0) { filterLine(isChroma, corner + start + edge * edgeStep, across, strength, select(ownQp, outerQp, edge == 0)); }
  }
}

fn loadLine(left: i32, isChroma: bool, y: i32) {
  for (var x = max(-12, -left); x < min(16, 16 * frame.columns - left); x += 4) {
    let samples = unpackSamples(unfiltered[pictureWord(isChroma, left + x, y)]);
    for (var i = 0; i < 4; i++) { window[windowAt(isChroma, x + i, y)] = samples[i]; }
  }
}

fn storeLine(left: i32, isChroma: bool, y: i32) {
  for (var x = max(-4, -left); x < min(12, 16 * frame.columns - left); x += 4) {
    let at = windowAt(isChroma, x, y);
    picture[pictureWord(isChroma, left + x, y)] = packSamples(vec4i(window[at], window[at + 1], window[at + 2], window[at + 3]));
  }
}

// There is one workgroup more than there are columns, for the last four samples.
@compute @workgroup_size(32)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let column = i32(group.x);
  let isChroma = thread >= 16;
  let lane = i32(thread & 15);
  let lines = select(16, 8, isChroma);
  for (var row = 0; row <= frame.rows; row++) {
    let y = lines * row + lane;
    if (lane < lines && row < frame.rows) { loadLine(16 * column, isChroma, y); }
    workgroupBarrier();
    for (var turn = 0; turn < 4; turn++) {
      let isLeft = turn < 2;
      let isHorizontal = (turn & 1) != 0;
      let macroblock = vec2i(column - i32(isLeft), row);
      if (isInside(macroblock) && (!isHorizontal || (lane >= 12) == isLeft)) {
        filterEdges(macroblock, isLeft, isHorizontal, isChroma, lane);
      }
      workgroupBarrier();
    }
    // The last four lines wait for the row below.
    if (lane < lines && y >= 4 && y - 4 < lines * frame.rows) { storeLine(16 * column, isChroma, y - 4); }
    workgroupBarrier();
  }
}
`,
};
