import { countOf } from './jpeg-counts.js';
import type { Memory } from '../kernels/harness.js';
import { clamp, IDCT_ORDER, takeBlock } from './idct.js';

/** The samples at `address`, as a function of x. */
const reader = (memory: Memory, deep: number, address: number) => (x: number) =>
  deep ? memory.u16[address / 2 + x] : memory.u8[address + x];

function fill(memory: Memory, deep: number, target: number, count: number, valueAt: (x: number) => number) {
  const samples = deep ? memory.u16 : memory.u8;
  for (let x = 0; x < count; x++) samples[(target >> deep) + x] = valueAt(x);
}

const sideOf = (x: number) => (x >> 1) + (x & 1 ? 1 : -1);

export function doubleAcross(memory: Memory, deep: number, row: number, target: number, count: number) {
  const at = reader(memory, deep, row);
  fill(memory, deep, target, 2 * count, (x) => (3 * at(x >> 1) + at(sideOf(x)) + 1 + (x & 1)) >> 2);
}

export function doubleDown(
  memory: Memory,
  deep: number,
  near: number,
  far: number,
  target: number,
  count: number,
  rounding: number,
) {
  const [nearAt, farAt] = [reader(memory, deep, near), reader(memory, deep, far)];
  fill(memory, deep, target, count, (x) => (3 * nearAt(x) + farAt(x) + rounding) >> 2);
}

export function doubleBothWays(memory: Memory, deep: number, near: number, far: number, target: number, count: number) {
  const [nearAt, farAt] = [reader(memory, deep, near), reader(memory, deep, far)];
  const at = (x: number) => 3 * nearAt(x) + farAt(x);
  fill(memory, deep, target, 2 * count, (x) => (3 * at(x >> 1) + at(sideOf(x)) + 8 - (x & 1)) >> 4);
}

export function convertRow(memory: Memory, deep: number, ...args: number[]) {
  const [first, second, third, black] = args.slice(0, 4).map((row) => row && reader(memory, deep, row));
  const [target, width, isYCbCr, packing] = args.slice(4);
  const max = deep ? 4095 : 255;
  const channels = packing === 0 ? 3 : 4;
  for (let x = 0; x < width; x++) {
    let rgb = [first(x), second(x), third(x)];
    if (isYCbCr) {
      const [cb, cr] = [second(x) - (max + 1) / 2, third(x) - (max + 1) / 2];
      const differences = [(45941 * cr) / 32768, (-22554 * cb - 46802 * cr) / 65536, (58065 * cb) / 32768];
      rgb = differences.map((difference) => clamp(first(x) + Math.round(difference), 0, max));
    }
    if (black) rgb = rgb.map((value) => Math.round(((isYCbCr ? max - value : value) * black(x)) / max));
    if (packing === 2) rgb.reverse();
    fill(memory, deep, target + ((x * channels) << deep), channels, (channel) => rgb[channel] ?? max);
  }
}

export function restoreCounts(
  memory: Memory,
  row: number,
  width: number,
  offset: number,
  scale: number,
  maxCount: number,
) {
  const mapping = { bitDepth: Math.log2(maxCount + 1), offset, scale: scale / 65536 };
  fill(memory, 1, row, width, (x) => countOf(memory.u16[row / 2 + x], mapping));
}

export function unstuff(memory: Memory, source: number, top: number, interval: number) {
  const { u8 } = memory;
  for (; ; source++) {
    const byte = u8[source];
    if (byte === 0xff) {
      while (u8[source + 1] === 0xff) source++;
      if (u8[source + 1] !== 0) break;
      source++;
    }
    u8[--top] = byte;
  }
  u8.fill(0, top - 272, top);
  memory.i32.set([source, 8 * (top - 8) + 7], interval / 4);
}

const float = Math.fround;
const times = (value: number, k: number) => float(value * float(Math.cos((k * Math.PI) / 16) / 2));

/** One pass in 32-bit floats, in the kernel's order of operations; it also transposes. */
function floatPass(block: number[]) {
  return [0, 1, 2, 3, 4, 5, 6, 7].flatMap((column) => {
    const [x0, x1, x2, x3, x4, x5, x6, x7] = block.filter((_, index) => index % 8 === column);
    const [sum, difference] = [times(float(x0 + x4), 4), times(float(x0 - x4), 4)];
    const [outer, inner] = [float(times(x2, 2) + times(x6, 6)), float(times(x2, 6) - times(x6, 2))];
    const even = [sum + outer, difference + inner, difference - inner, sum - outer].map(float);
    const odd = [
      float(times(x1, 1) + times(x3, 3)) + float(times(x5, 5) + times(x7, 7)),
      float(times(x1, 3) - times(x3, 7)) - float(times(x5, 1) + times(x7, 5)),
      float(times(x1, 5) - times(x3, 1)) + float(times(x5, 7) + times(x7, 3)),
      float(times(x1, 7) - times(x3, 5)) + float(times(x5, 3) - times(x7, 1)),
    ].map(float);
    return [...even.map((e, i) => float(e + odd[i])), ...even.map((e, i) => float(e - odd[i])).reverse()];
  });
}

export function idctToSamples12(memory: Memory, block: number, steps: number, target: number, stride: number) {
  const scaled = takeBlock(memory, block).map((value, index) =>
    float(value * memory.u16[steps / 2 + IDCT_ORDER[index]]),
  );
  const rounder = 1.5 * 2 ** 23;
  floatPass(floatPass(scaled)).forEach((value, index) => {
    memory.u16[(target + (index >> 3) * stride) / 2 + (index & 7)] = clamp(
      float(value + rounder) - rounder + 2048,
      0,
      4095,
    );
  });
}
