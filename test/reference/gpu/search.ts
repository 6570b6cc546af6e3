// The twin of `search`.
import { REACH, TYPES } from '../../../bindings/gpu/layout.js';
import { TUNING } from '../../../bindings/gpu/tuning.js';
import { hadamard } from '../metrics.js';
import { errorOfBits, errorWeight, quantise, SAMPLES, satdOf, satdWeight, scanInSteps, transform } from './blocks.js';
import { predictQuadrant } from './inter.js';
import { range } from './residual.js';
import { clamp, DC_MODES, log2, pack, type State, unpack } from './state.js';

const { WHOLE, WIDE_HALVES, TALL_HALVES, QUADRANTS } = TYPES;
// prettier-ignore
/** For each shape, the quadrants of each partition. */
const PARTITIONS = [[[0, 1, 2, 3]], [[0, 1], [2, 3]], [[0, 2], [1, 3]], [[0], [1], [2], [3]]];
const TYPE_BITS = [1, 3, 3, 9];
// prettier-ignore
const DIRECTIONS = [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
const STILL = [0, 0, 0, 0];

const median = (a: number, b: number, c: number) => a + b + c - Math.min(a, b, c) - Math.max(a, b, c);

function differenceBits(vector: number, predicted: number) {
  const [[x, y], [fromX, fromY]] = [unpack(vector), unpack(predicted)];
  return 2 * log2(2 * Math.abs(x - fromX) + 1) + 2 * log2(2 * Math.abs(y - fromY) + 1) + 2;
}

function detailOf(source: Uint8Array, block: number) {
  const values = Int32Array.from(SAMPLES[block], (at) => source[at]);
  hadamard(values);
  const sum = (positions: number[]) => positions.reduce((total, at) => total + Math.abs(values[at]), 0);
  return (sum([5, 6, 7, 9, 10, 11, 13, 14, 15]) + Math.min(sum([1, 2, 3]), sum([4, 8, 12]))) >> 1;
}

class MacroblockSearch {
  private readonly source: Uint8Array;
  private readonly tile = new Uint8Array(384);
  private readonly qp: number;
  private readonly satdWeight: number;
  /** By shape: a vector for each quadrant, and the cost. */
  private readonly motions: number[][] = [];
  private readonly costs: number[] = [];

  constructor(
    private readonly state: State,
    private readonly column: number,
    private readonly row: number,
    private readonly isFinished: (across: number, down: number) => boolean,
  ) {
    this.source = state.tile(column, row);
    this.qp = state.qpAt(column, row);
    this.satdWeight = satdWeight(state, this.qp);
  }

  /** Returns the record. */
  run() {
    this.searchShape(WHOLE);
    if (this.state.frame.triesPartitions && this.costs[WHOLE] >= this.costOfBits(TUNING.UNSPLIT_BITS)) {
      this.searchShape(QUADRANTS);
      if (this.costs[QUADRANTS] < this.costs[WHOLE] + this.costOfBits(TUNING.HALVES_SAVING_BITS))
        for (const kind of [TALL_HALVES, WIDE_HALVES]) this.searchShape(kind);
    }
    const predicted = this.predict(STILL, WHOLE, 0);
    const sides = [this.vectorAt(STILL, -1, 0), this.vectorAt(STILL, 0, -1)];
    const skip = sides.every(Boolean) ? predicted : 0;
    const whole = (vector: number | undefined) => STILL.map(() => this.legal(...unpack(vector ?? 0)));
    const ways = [
      ...this.motions.flatMap((motion, kind) => this.weigh(kind, motion, false)),
      ...(whole(skip)[0] === skip ? [this.weigh(WHOLE, whole(skip), true)] : []),
      ...[predicted, ...sides].map((vector) => this.weigh(WHOLE, whole(vector), false)),
    ];
    const { motion, kind, skips, cost } = ways.reduce((best, way) => (way.cost < best.cost ? way : best));
    const detail = range(0, 16).reduce((sum, block) => sum + detailOf(this.source, block), 0);
    const triesIntra = this.costs[kind] > detail + this.costOfBits(TUNING.INTRA_MARGIN_BITS);
    return [...motion, DC_MODES, DC_MODES, kind, Number(skips), Number(triesIntra), cost, 0, 0];
  }

  private costOfBits(bits: number) {
    return (bits * this.satdWeight) >> 8;
  }

  private legal(x: number, y: number) {
    const { column, row, state } = this;
    const vertical = Math.min(512, state.frame.verticalRange);
    const refreshed = state.frame.refreshStart > row ? 16 * (state.frame.refreshStart - row) - 6 : Infinity;
    const right = Math.min(16 * (state.columns - 1 - column) + REACH - 1, 512);
    const down = Math.min(16 * (state.rows - 1 - row) + REACH - 1, vertical, refreshed);
    return pack(
      clamp(x, -4 * Math.min(16 * column + REACH, 512), 4 * right - 1),
      clamp(y, -4 * Math.min(16 * row + REACH, vertical), 4 * down - 1),
    );
  }

  /** The vector of the quadrant at (x, y) from the macroblock's first, if that comes earlier in the stream. */
  private vectorAt(own: number[], x: number, y: number): number | undefined {
    const { state } = this;
    const [column, row, quadrant] = [this.column + (x >> 1), this.row + (y >> 1), (x & 1) + 2 * (y & 1)];
    if (x >= 0 && y >= 0) return x < 2 ? own[quadrant] : undefined;
    if (!state.isInside(column, row)) return undefined;
    return state.record(column, row, this.isFinished(x >> 1, y >> 1) ? state.records : state.earlierRecords)[quadrant];
  }

  /** 8.4.1.3. */
  private predict(own: number[], kind: number, quadrant: number) {
    const [x, y] = [quadrant & 1, quadrant >> 1];
    const width = kind === WHOLE || kind === WIDE_HALVES ? 2 : 1;
    const [a, b] = [this.vectorAt(own, x - 1, y), this.vectorAt(own, x, y - 1)];
    const c = this.vectorAt(own, x + width, y - 1) ?? this.vectorAt(own, x - 1, y - 1);
    const preferred = kind === WIDE_HALVES ? (y ? a : b) : kind === TALL_HALVES ? (x ? c : a) : undefined;
    const known = [a, b, c].filter((vector) => vector !== undefined);
    if (preferred !== undefined || known.length === 1) return preferred ?? known[0];
    const [[ax, ay], [bx, by], [cx, cy]] = [a, b, c].map((vector) => unpack(vector ?? 0));
    return pack(median(ax, bx, cx), median(ay, by, cy));
  }

  private startsOf(kind: number, quadrants: number[], own: number[], predicted: number) {
    const { state, column, row } = this;
    const [first] = quadrants;
    const [x, y] = [first & 1, first >> 1];
    const earlier = (across: number, down: number) => state.record(across, down, state.earlierRecords);
    const later = earlier(Math.min(column + 1, state.columns - 1), Math.min(row + 1, state.rows - 1))[0];
    const [hint, { pan }] = [state.hintAt(column, row), state.frame];
    const last =
      kind === WHOLE
        ? [hint, pan || later]
        : kind === QUADRANTS
          ? [hint, pan]
          : [own[quadrants[1]], this.motions[WHOLE][0]];
    const around = [this.vectorAt(own, x - 1, y), this.vectorAt(own, x, y - 1), this.vectorAt(own, 2, -1)];
    return [predicted, own[first], ...around, earlier(column, row)[first], ...last].map((vector) =>
      unpack(vector ?? 0),
    );
  }

  private searchShape(kind: number) {
    const own = kind === WHOLE ? STILL : this.motions[kind === QUADRANTS ? WHOLE : QUADRANTS];
    const parts = PARTITIONS[kind].map((quadrants) => {
      const predicted = this.predict(own, kind, quadrants[0]);
      return { quadrants, predicted, vector: 0, cost: Infinity, tried: new Set<number>() };
    });
    const tryRound = (candidatesOf: (part: (typeof parts)[0]) => number[][]) => {
      let hasMoved = false;
      for (const part of parts) {
        for (const [x, y] of candidatesOf(part)) {
          const vector = this.legal(x, y);
          if (part.tried.has(vector)) continue;
          part.tried.add(vector);
          const cost = this.satd(part.quadrants, vector) + this.costOfBits(differenceBits(vector, part.predicted));
          if (cost < part.cost) [part.vector, part.cost, hasMoved] = [vector, cost, true];
        }
      }
      this.costs[kind] = parts.reduce((sum, { cost }) => sum + cost, this.costOfBits(TYPE_BITS[kind]));
      return hasMoved;
    };
    const walk = (stride: number, rounds: number) => {
      const around = ({ vector }) =>
        DIRECTIONS.map(([x, y]) => [unpack(vector)[0] + stride * x, unpack(vector)[1] + stride * y]);
      while (rounds > 0 && tryRound(around)) rounds--;
    };
    tryRound(({ quadrants, predicted }) => this.startsOf(kind, quadrants, own, predicted));
    if (this.costs[kind] >= this.costOfBits(TUNING.CLOSE_MATCH_BITS)) {
      if (kind === WHOLE || kind === QUADRANTS) {
        walk(4, TUNING.WHOLE_ROUNDS);
        walk(2, 1);
      }
      walk(1, TUNING.QUARTER_ROUNDS);
    }
    this.motions[kind] = range(0, 4).map((quadrant) => parts.find((part) => part.quadrants.includes(quadrant)).vector);
  }

  private satd(quadrants: number[], vector: number) {
    let sum = 0;
    for (const quadrant of quadrants) {
      predictQuadrant(this.state, this.tile, this.column, this.row, quadrant, vector);
      for (let block = 4 * quadrant; block < 4 * quadrant + 4; block++) sum += satdOf(this.source, this.tile, block);
    }
    return sum;
  }

  private weigh(kind: number, motion: number[], skips: boolean) {
    const { state } = this;
    let [error, gain, bits] = [0, 0, TYPE_BITS[kind] + TUNING.HEADER_BITS];
    for (const [first] of PARTITIONS[kind]) bits += differenceBits(motion[first], this.predict(motion, kind, first));
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      let quadrantGain = -errorOfBits(state, TUNING.QUADRANT_BITS);
      predictQuadrant(state, this.tile, this.column, this.row, quadrant, motion[quadrant]);
      for (let block = 4 * quadrant; block < 4 * quadrant + 4; block++) {
        const values = scanInSteps(transform(this.source, this.tile, block), this.qp);
        const result = quantise(values, TUNING.INTER_ROUNDING, errorWeight(state));
        error += result.error;
        quadrantGain += result.gain;
      }
      gain += Math.max(0, quadrantGain);
    }
    return { kind, motion, skips, cost: skips ? error : error - gain + errorOfBits(state, bits) };
  }
}

export function search(state: State, period: number) {
  state.alongWavefront(period, (column, row, isFinished) => {
    const unsearched = [...STILL, DC_MODES, DC_MODES, WHOLE, 1, Number(state.mustBeIntra(row)), 0, 0, 0];
    const isSearched = !state.frame.isBare && !state.mustBeIntra(row);
    state.record(column, row).set(isSearched ? new MacroblockSearch(state, column, row, isFinished).run() : unsearched);
  });
}
