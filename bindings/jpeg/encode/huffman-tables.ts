// The Huffman tables of a file: fixed ones, and optimal ones from counts of symbols.
import { CHROMINANCE_AC, CHROMINANCE_DC, type HuffmanTable, LUMINANCE_AC, LUMINANCE_DC } from '../standard-tables.js';
import { INFRARED_AC, INFRARED_DC } from './infrared-tables.js';

export type TablePair = readonly [dc: HuffmanTable, ac: HuffmanTable];

const MAX_LENGTH = 16;
const SYMBOLS = 256;

/** How many leaves of a Huffman tree lie at each depth. `weights` rise. */
function countDepths(weights: number[]): number[] {
  const leaves = weights.length;
  const nodes = [...weights];
  const parents: number[] = [];
  // Joined nodes are made in rising order too, so the lightest node heads one of two queues.
  for (let leaf = 0, joined = leaves; nodes.length < 2 * leaves - 1;) {
    let sum = 0;
    for (let child = 0; child < 2; child++) {
      const lightest = leaf < leaves && (joined === nodes.length || nodes[leaf] <= nodes[joined]) ? leaf++ : joined++;
      parents[lightest] = nodes.length;
      sum += nodes[lightest];
    }
    nodes.push(sum);
  }
  const depths = new Array<number>(nodes.length).fill(0);
  const counts = new Array<number>(Math.max(leaves, MAX_LENGTH + 1)).fill(0);
  for (let node = nodes.length - 2; node >= 0; node--) {
    depths[node] = depths[parents[node]] + 1;
    if (node < leaves) counts[depths[node]]++;
  }
  return counts;
}

/** The table for symbols that occur `frequencies[symbol]` times, by the procedure of T.81, K.2. */
export function optimalTable(frequencies: ArrayLike<number>): HuffmanTable {
  const symbols: number[] = [];
  for (let symbol = 0; symbol < frequencies.length; symbol++) if (frequencies[symbol] > 0) symbols.push(symbol);
  symbols.sort((a, b) => frequencies[b] - frequencies[a] || a - b);
  // An extra leaf that weighs nothing takes the code of all ones, which JPEG reserves.
  const counts = countDepths([0, ...symbols.map((symbol) => frequencies[symbol]).reverse()]);

  // Figure K.3: two leaves that are too deep leave; one takes their parent's place, one joins a shallower leaf.
  for (let length = counts.length - 1; length > MAX_LENGTH; length--) {
    while (counts[length] > 0) {
      let shallower = length - 2;
      while (counts[shallower] === 0) shallower--;
      counts[length] -= 2;
      counts[length - 1]++;
      counts[shallower]--;
      counts[shallower + 1] += 2;
    }
  }
  counts[counts.findLastIndex((count) => count > 0)]--;
  return { counts: counts.slice(1, MAX_LENGTH + 1), symbols };
}

/** Calls `visit` for each symbol of a table, in order of their codes. */
function forEachCode({ counts, symbols }: HuffmanTable, visit: (symbol: number, length: number) => void): void {
  let next = 0;
  counts.forEach((count, index) => {
    for (const end = next + count; next < end; next++) visit(symbols[next], index + 1);
  });
}

/** The bits that `frequencies` take with `table`, the extra bits after each code included. */
export function codedBits(table: HuffmanTable, frequencies: ArrayLike<number>): number {
  let bits = 0;
  forEachCode(table, (symbol, length) => (bits += frequencies[symbol] * (length + (symbol & 15))));
  return bits;
}

/** Whether a scan of this precision can hold the symbol (T.81, tables F.1, F.2, F.6 and F.7). */
export function isLegalSymbol(symbol: number, isAc: boolean, precision: number): boolean {
  if (!isAc) return symbol <= precision + 3;
  const size = symbol & 15;
  return size === 0 ? symbol === 0x00 || symbol === 0xf0 : size <= precision + 2;
}

/** A table much like `table` that has exactly the symbols of `precision`. */
function adapt(table: HuffmanTable, isAc: boolean, precision: number): HuffmanTable {
  const weights = Array.from({ length: SYMBOLS }, (_, symbol) => Number(isLegalSymbol(symbol, isAc, precision)));
  forEachCode(table, (symbol, length) => (weights[symbol] *= 1 << (MAX_LENGTH - length)));
  return optimalTable(weights);
}

const adapted = new Map<string, TablePair[]>();

/** Luma's and chroma's tables. Annex K's lack the long levels of 12 bits; the infrared ones are fitted at 12. */
export function fixedTables(name: 'standard' | 'infrared', precision: number): TablePair[] {
  const infrared: TablePair = [INFRARED_DC, INFRARED_AC];
  const pairs: TablePair[] = [
    name === 'infrared' ? infrared : [LUMINANCE_DC, LUMINANCE_AC],
    name === 'infrared' ? infrared : [CHROMINANCE_DC, CHROMINANCE_AC],
  ];
  if (precision === (name === 'infrared' ? 12 : 8)) return pairs;
  const result: TablePair[] =
    adapted.get(name) ?? pairs.map(([dc, ac]) => [adapt(dc, false, precision), adapt(ac, true, precision)]);
  adapted.set(name, result);
  return result;
}
