// The twins of `place`, `pack`, `strengths` and `deblock`. The filter goes in the standard's order, in place.
import { READ_BACK_HEAD_WORDS, SLOT_WORDS, TYPES } from '../../../bindings/gpu/layout.js';
import { deblockEdge } from '../h264-deblock.js';
import { chromaQp } from './residual.js';
import { RECORD, type State, unpack } from './state.js';

export function place(state: State) {
  let [offset, qp] = [READ_BACK_HEAD_WORDS, state.frame.sliceQp];
  state.forEach((column, row, index) => {
    const record = state.record(column, row);
    if (record[RECORD.kind] === TYPES.INTRA_16X16 || record[RECORD.codedBlocks]) qp = state.qpAt(column, row);
    state.places.set([offset, record[RECORD.kind] === TYPES.PCM ? 0 : qp], 2 * index);
    offset += record[RECORD.words];
  });
  state.packed.set([state.frame.serial, offset]);
}

export function pack(state: State) {
  state.forEach((column, row, index) => {
    const start = SLOT_WORDS * index;
    state.packed.set(
      state.slots.subarray(start, start + state.record(column, row)[RECORD.words]),
      state.places[2 * index],
    );
  });
}

/** 8.7.2.1, between two 4×4 blocks whose places are in blocks. */
function strengthOf(state: State, isOuter: boolean, ...places: number[][]) {
  if (places[0].includes(-1)) return 0;
  const [p, q] = places.map(([x, y]) => {
    const record = state.record(x >> 2, y >> 2);
    const quadrant = ((x >> 1) & 1) + (y & 2);
    const isCoded = (record[RECORD.codedBlocks] >> (4 * quadrant + (x & 1) + 2 * (y & 1))) & 1;
    return { isIntra: record[RECORD.kind] >= TYPES.INTRA_4X4, isCoded, vector: unpack(record[quadrant]) };
  });
  if (p.isIntra || q.isIntra) return isOuter ? 4 : 3;
  if (p.isCoded || q.isCoded) return 2;
  return Number(p.vector.some((value, axis) => Math.abs(value - q.vector[axis]) >= 4));
}

export function strengths(state: State) {
  state.forEach((column, row, index) => {
    for (let i = 0; i < 32; i++) {
      const [isVertical, edge, along] = [i < 16, (i >> 2) & 3, i & 3];
      const [x, y] = isVertical ? [4 * column + edge, 4 * row + along] : [4 * column + along, 4 * row + edge];
      const strength = strengthOf(state, edge === 0, isVertical ? [x - 1, y] : [x, y - 1], [x, y]);
      state.strengths.fill(0x11 * strength, 64 * index + 2 * i, 64 * index + 2 * i + 2);
    }
  });
}

export function deblock(state: State) {
  const { width, picture } = state;
  picture.set(state.unfiltered);
  state.forEach((column, row, index) => {
    for (let i = 0; i < 8; i++) {
      const [isVertical, edge] = [i < 4, i & 3];
      let four = 0;
      for (let along = 0; along < 4; along++)
        four |= (state.strengths[64 * index + 8 * i + 2 * along] & 15) << (8 * along);
      if (!four) continue;
      const other = edge ? index : index - (isVertical ? 1 : state.columns);
      for (const isLuma of edge & 1 ? [true] : [true, false]) {
        const [p, q] = [other, index].map((at) => state.places[2 * at + 1]).map((qp) => (isLuma ? qp : chromaQp(qp)));
        const start = state.lineAt(column, row, isLuma ? 0 : 16) + (isVertical ? 4 : (isLuma ? 4 : 2) * width) * edge;
        deblockEdge({ u8: picture }, isLuma, isVertical, start, width, four, (p + q + 1) >> 1, (p + q + 1) >> 1);
      }
    }
  });
}
