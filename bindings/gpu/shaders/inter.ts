// Motion compensation and the residual of every macroblock of a P frame, all in one dispatch.
import type { Shader } from './common.js';
import { CHROMA_COMPENSATION, LUMA_COMPENSATION } from './compensation.js';
import { RESIDUAL } from './residual.js';

export const inter: Shader = {
  reads: ['tables', 'frame', 'reference', 'planes'],
  writes: ['records', 'unfiltered', 'slots'],
  code: /* wgsl */ `${RESIDUAL}${LUMA_COMPENSATION}${CHROMA_COMPENSATION}
@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let macroblock = vec2i(group.xy);
  let index = indexOf(macroblock);
  let block = i32(thread);
  let record = records[index];
  let motion = vec4i(record.vectors[0], record.vectors[1], record.vectors[2], record.vectors[3]);
  // No thread may change the record before all have read it.
  storageBarrier();

  var prediction: Block;
  if (block < FIRST_CHROMA) {
    prediction = predictLuma(16 * macroblock + cornerOf(block), unpackVector(motion[block >> 2]));
  } else if (block < LUMA_DC) {
    prediction = predictChroma(block & 1, 8 * macroblock + cornerOf(block), unpackVector(motion[(block >> 1) & 3]));
  }
  let coded = codeResidual(index, block, sourceOf(index, block), prediction, false, record.skips != 0);
  if (block < LUMA_DC) { paint(block, coded.samples); }
  if (block == 0) { records[index].cost = record.cost + atomicLoad(&costs[1]); }
  finish(macroblock, block, coded.levels, coded.mask, record.kind, motion);
}
`,
};
