// Lays the macroblocks end to end for the read-back. Places come from a prefix sum, so no order of execution shows.
import type { Shader } from './common.js';

/** One workgroup finds what runs on in raster order: each macroblock's offset, and the QP that it inherits (7.4.5). */
export const place: Shader = {
  reads: ['frame', 'records'],
  writes: ['places', 'packed'],
  code: /* wgsl */ `
const THREADS = 256;

// A number of words, and the last QP that was sent among them, or −1.
var<workgroup> runs: array<Place, THREADS>;

fn join(first: Place, second: Place) -> Place {
  return Place(first.offset + second.offset, select(first.qp, second.qp, second.qp >= 0));
}

fn runOf(index: i32) -> Place {
  let sendsQp = records[index].kind == INTRA_16X16 || records[index].codedBlocks != 0;
  return Place(records[index].words, select(-1, qpOf(index), sendsQp));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32) {
  let count = frame.columns * frame.rows;
  let first = count * i32(thread) / THREADS;
  let end = count * i32(thread + 1) / THREADS;
  var run = Place(0, -1);
  for (var index = first; index < end; index++) { run = join(run, runOf(index)); }
  runs[thread] = run;
  for (var distance = 1u; distance < THREADS; distance *= 2) {
    workgroupBarrier();
    if (thread >= distance) { run = join(runs[thread - distance], run); }
    workgroupBarrier();
    runs[thread] = run;
  }
  workgroupBarrier();

  run = Place(READ_BACK_HEAD_WORDS, frame.sliceQp);
  if (thread > 0) { run = join(run, runs[thread - 1]); }
  for (var index = first; index < end; index++) {
    let offset = run.offset;
    run = join(run, runOf(index));
    places[index] = Place(offset, select(run.qp, 0, records[index].kind == PCM));
  }
  if (thread == THREADS - 1) {
    packed[0] = u32(frame.serial);
    packed[1] = u32(run.offset);
  }
}
`,
};

export const pack: Shader = {
  reads: ['frame', 'records', 'places', 'slots'],
  writes: ['packed'],
  code: /* wgsl */ `
const THREADS = 32;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let index = indexOf(vec2i(group.xy));
  for (var word = i32(thread); word < records[index].words; word += THREADS) {
    packed[places[index].offset + word] = slots[SLOT_WORDS * index + word];
  }
}
`,
};
