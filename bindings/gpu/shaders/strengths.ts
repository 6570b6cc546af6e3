// Boundary strengths (8.7.2.1): a thread for each of the 16 points on each of a macroblock's 8 edges.
// They are stored a nibble each, the four vertical edges first.
import type { Shader } from './common.js';

export const strengths: Shader = {
  reads: ['frame', 'records'],
  writes: ['strengths'],
  code: /* wgsl */ `
var<workgroup> words: array<atomic<u32>, 16>;

struct Side { isIntra: bool, isCoded: bool, vector: vec2i }

fn sideAt(sample: vec2i) -> Side {
  let index = indexOf(sample >> vec2u(4));
  let at = (sample >> vec2u(2)) & vec2i(3);
  let quadrant = (at.x >> 1) + (at.y & 2);
  let isCoded = hasBit(records[index].codedBlocks, 4 * quadrant + (at.x & 1) + 2 * (at.y & 1));
  return Side(records[index].kind >= INTRA_4X4, isCoded, unpackVector(records[index].vectors[quadrant]));
}

fn strengthBetween(before: vec2i, after: vec2i, isOuter: bool) -> u32 {
  if (any(before < vec2i(0))) { return 0; }
  let p = sideAt(before);
  let q = sideAt(after);
  if (p.isIntra || q.isIntra) { return 3 + u32(isOuter); }
  return select(u32(any(abs(p.vector - q.vector) >= vec2i(4))), 2, p.isCoded || q.isCoded);
}

@compute @workgroup_size(128)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let edge = i32(thread >> 4) & 3;
  let across = select(vec2i(1, 0), vec2i(0, 1), thread >= 64);
  let point = 16 * vec2i(group.xy) + 4 * edge * across + i32(thread & 15) * across.yx;
  atomicOr(&words[thread >> 3], strengthBetween(point - across, point, edge == 0) << (4 * (thread & 7)));
  workgroupBarrier();
  if (thread < 16) { strengths[16 * indexOf(vec2i(group.xy)) + i32(thread)] = atomicLoad(&words[thread]); }
}
`,
};
