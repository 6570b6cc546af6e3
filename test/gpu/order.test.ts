import { describe, expect, it } from 'vitest';
import { BLOCK_ORDER, BLOCK_STEPS, BLOCKS_WITH_UPPER_RIGHT, HASTY_BLOCKS } from '../../bindings/gpu/block-order.js';
import { bufferBytes } from '../../bindings/gpu/layout.js';
import { SHADERS } from '../../bindings/gpu/pipelines.js';
import { sourceOf } from '../../bindings/gpu/shaders/common.js';
import { diagonalsOf, FOLD_PERIOD, wavesOf } from '../../bindings/gpu/wavefront.js';

// prettier-ignore
/** Figure 6-10. */
const GRID = [
  [0, 1, 4, 5],
  [2, 3, 6, 7],
  [8, 9, 12, 13],
  [10, 11, 14, 15],
];
const STANDARD_ORDER = GRID.flat().sort((a, b) => a - b);

function neighboursOf(block: number) {
  const y = GRID.findIndex((row) => row.includes(block));
  const x = GRID[y].indexOf(block);
  return {
    left: GRID[y][x - 1],
    corner: GRID[y - 1]?.[x - 1],
    above: GRID[y - 1]?.[x],
    upperRight: GRID[y - 1]?.[x + 1],
  };
}

/** 6.4.11.4: a block later in the bitstream is not available. */
const hasUpperRight = (block: number) => neighboursOf(block).upperRight < block;

describe("the design's order of 4×4 blocks", () => {
  const waiting = (order: number[]) =>
    order.filter((block, place) => {
      const { left, above } = neighboursOf(block);
      return place > 0 && [left, above].includes(order[place - 1]);
    });
  const placeOf = (block: number) => BLOCK_ORDER.indexOf(block);

  it('leaves two blocks waiting on the one before, where the standard order leaves eight', () => {
    expect(BLOCK_ORDER.toSorted((a, b) => a - b)).toEqual(STANDARD_ORDER);
    expect(waiting(BLOCK_ORDER)).toEqual([1, 15]);
    expect(waiting(STANDARD_ORDER)).toEqual([1, 3, 5, 7, 9, 11, 13, 15]);
  });

  it('takes only block 6 before an upper right neighbour that is available', () => {
    const hasty = STANDARD_ORDER.filter(
      (block) => hasUpperRight(block) && placeOf(neighboursOf(block).upperRight) > placeOf(block),
    );
    expect([hasty, HASTY_BLOCKS]).toEqual([[6], [6]]);
  });

  it("keeps the standard's availability for blocks 3 and 11, whose upper right neighbours are ready", () => {
    const tempted = STANDARD_ORDER.filter((block) => {
      const { upperRight } = neighboursOf(block);
      return upperRight > block && placeOf(upperRight) < placeOf(block);
    });
    expect(tempted).toEqual([3, 11]);
    expect(new Set(BLOCKS_WITH_UPPER_RIGHT)).toEqual(new Set([0, 1, 4, ...STANDARD_ORDER.filter(hasUpperRight)]));
  });

  it('runs in ten steps, each after all that its blocks read', () => {
    const stepOf = (block: number) => BLOCK_STEPS.findIndex((step) => step.includes(block));
    expect(BLOCK_STEPS.flat()).toEqual(BLOCK_ORDER);
    expect(BLOCK_STEPS).toHaveLength(10);
    for (const block of STANDARD_ORDER) {
      const { left, corner, above, upperRight } = neighboursOf(block);
      const read = [left, corner, above, hasUpperRight(block) && block !== 6 ? upperRight : undefined];
      for (const other of read.filter((other) => other !== undefined))
        expect(stepOf(other)).toBeLessThan(stepOf(block));
    }
  });
});

describe('the wavefront', () => {
  const sizes = [
    [1, 1],
    [1, 5],
    [2, 7],
    [9, 1],
    [22, 18],
    [33, 2],
    [120, 68],
  ].map(([columns, rows]) => ({ columns, rows }));

  /** For each macroblock, the dispatches that take it. */
  function dispatchesOf(size, period: number) {
    const taken = Array.from({ length: size.rows }, () => Array.from({ length: size.columns }, () => []));
    for (const [dispatch, { phase, firstRow, workgroups }] of wavesOf(size, period).entries()) {
      for (let row = firstRow; row < firstRow + workgroups[1]; row++) {
        const own = taken[row].filter((_, column) => (column + 2 * row) % period === phase);
        for (const list of own.slice(0, workgroups[0])) list.push(dispatch);
      }
    }
    return taken;
  }

  it.each(sizes)('takes each macroblock of %j once, and never along with a neighbour', (size) => {
    for (const period of [4, FOLD_PERIOD, diagonalsOf(size)]) {
      const taken = dispatchesOf(size, period);
      const isInOrder = period === diagonalsOf(size) ? (a, b) => a < b : (a, b) => a !== b;
      const faults = taken.flatMap((line, row) =>
        line.filter((own, column) => {
          const neighbours = [line[column - 1], ...[-1, 0, 1].map((across) => taken[row - 1]?.[column + across])];
          return own.length !== 1 || neighbours.some((other) => other && !isInOrder(other[0], own[0]));
        }),
      );
      expect(faults).toEqual([]);
    }
  });
});

describe('every GPU', () => {
  it("has room for 4K within WebGPU's default limits", () => {
    expect(Math.max(...Object.values(bufferBytes({ columns: 256, rows: 144 })))).toBeLessThanOrEqual(128 << 20);
    for (const { reads, writes } of Object.values(SHADERS)) expect(reads.length + writes.length).toBeLessThanOrEqual(8);
  });

  it('computes the same, because no shader has a float, an extension or an atomic between workgroups', () => {
    for (const shader of Object.values(SHADERS)) {
      const code = sourceOf(shader).replace(/\/\/.*/g, '');
      expect(code).not.toMatch(/\bf(16|32)\b|vec\d[fh]\b|\d\.\d|\benable\b|\brequires\b/);
      expect(code.split('\n').filter((line) => line.includes('atomic<') && !line.startsWith('var<workgroup>'))).toEqual(
        [],
      );
    }
  });
});
