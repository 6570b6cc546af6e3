// The twins of `interpolate` and `inter`.
import { BORDER, TYPES } from '../../../bindings/gpu/layout.js';
import { interpolateHalves, QUARTER_SAMPLES } from '../h264-predict.js';
import { codeResidual, storeMacroblock } from './residual.js';
import { clamp, RECORD, type State, unpack } from './state.js';

export function interpolate(state: State) {
  const { width, height, planeStride, planeBytes } = state;
  // The filter reads three samples past the border.
  const [margin, stride] = [BORDER + 3, planeStride + 6];
  const bytes = stride * (height + 2 * margin);
  const u8 = new Uint8Array(4 * bytes);
  for (let y = 0; y < height + 2 * margin; y++) {
    const line = width * clamp(y - margin, 0, height - 1);
    for (let x = 0; x < stride; x++) u8[y * stride + x] = state.reference[line + clamp(x - margin, 0, width - 1)];
  }
  for (let y = 0; y < height + 2 * BORDER; y++) {
    const start = (y + 3) * stride + 3;
    for (let x = 0; x < planeStride; x += 512)
      interpolateHalves({ u8 }, start + x, stride, bytes, Math.min(512, planeStride - x));
    for (let plane = 0; plane < 4; plane++) {
      const from = plane * bytes + start;
      state.planes.set(u8.subarray(from, from + planeStride), plane * planeBytes + y * planeStride);
    }
  }
}

/** Figure 8-4: each named sample's plane, and its place from the whole sample G. */
const NAMED = {
  G: [0, 0, 0],
  H: [0, 1, 0],
  M: [0, 0, 1],
  b: [1, 0, 0],
  s: [1, 0, 1],
  h: [2, 0, 0],
  m: [2, 1, 0],
  j: [3, 0, 0],
};
const PAIRS = QUARTER_SAMPLES.map((names) => [...names].map((name) => NAMED[name]));

export function predictQuadrant(
  state: State,
  tile: Uint8Array,
  column: number,
  row: number,
  quadrant: number,
  vector: number,
) {
  const { planes, planeStride, planeBytes } = state;
  const [across, down] = unpack(vector);
  const [left, top] = [8 * (quadrant & 1), 4 * (quadrant & 2)];
  const origin = (16 * row + top + (down >> 2) + BORDER) * planeStride + 16 * column + left + (across >> 2) + BORDER;
  const [a, b] = PAIRS[4 * (down & 3) + (across & 3)].map(
    ([plane, x, y]) => origin + plane * planeBytes + y * planeStride + x,
  );
  for (let y = 0; y < 8; y++) {
    for (let x = 0; x < 8; x++)
      tile[16 * (top + y) + left + x] = (planes[a + y * planeStride + x] + planes[b + y * planeStride + x] + 1) >> 1;
  }
}

function predictChroma(
  { reference, width, height }: State,
  tile: Uint8Array,
  column: number,
  row: number,
  motion: number[][],
) {
  const sample = (plane: number, x: number, y: number) =>
    reference[(height + clamp(y, 0, height / 2 - 1)) * width + 2 * clamp(x, 0, width / 2 - 1) + plane];
  for (let at = 0; at < 128; at++) {
    const vector = motion[((at >> 3) & 1) + 2 * (at >> 6)];
    const plane = at & 1;
    const x = 8 * column + ((at >> 1) & 7) + (vector[0] >> 3);
    const y = 8 * row + (at >> 4) + (vector[1] >> 3);
    const across = vector[0] & 7;
    const down = vector[1] & 7;
    const upper = (8 - across) * sample(plane, x, y) + across * sample(plane, x + 1, y);
    const lower = (8 - across) * sample(plane, x, y + 1) + across * sample(plane, x + 1, y + 1);
    tile[256 + at] = ((8 - down) * upper + down * lower + 32) >> 6;
  }
}

export function inter(state: State) {
  state.forEach((column, row) => {
    const record = state.record(column, row);
    const [kind, skips, motion] = [record[RECORD.kind], record[RECORD.skips] !== 0, [...record.subarray(0, 4)]];
    const tile = new Uint8Array(384);
    motion.forEach((vector, quadrant) => predictQuadrant(state, tile, column, row, quadrant, vector));
    predictChroma(state, tile, column, row, motion.map(unpack));
    const { levels, chromaCost } = codeResidual(
      state,
      state.tile(column, row),
      tile,
      state.qpAt(column, row),
      false,
      skips,
    );
    record[RECORD.cost] += chromaCost;
    storeMacroblock(state, column, row, {
      kind,
      prediction: kind === TYPES.WHOLE ? [motion[0]] : motion,
      levels,
      tile,
    });
  });
}
