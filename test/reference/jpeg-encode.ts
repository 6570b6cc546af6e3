// Plain twins of the JPEG encoder's kernels.
import { type HuffmanTable, ZIGZAG } from '../../bindings/jpeg/standard-tables.js';
import type { Memory } from '../kernels/harness.js';

const clamp = (value: number, greatest: number) => Math.max(-2048, Math.min(greatest, value));

function roundToEven(value: number) {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 ? rounded - 1 : rounded;
}

/** `order` is the two swizzles that the kernel takes; the first pixel's tell where red and blue are. */
export function convertRgbRows(
  { u8, i16 }: Memory,
  upper,
  lower,
  step,
  order,
  count,
  luma,
  stride,
  cb,
  cr,
  shiftX,
  shiftY,
) {
  for (let x = 0; x < count; x += 1 + shiftX) {
    let [reds, blues] = [0, 0];
    for (let row = 0; row <= shiftY; row++) {
      for (let column = x; column <= x + shiftX; column++) {
        const pixel = (row ? lower : upper) + column * step;
        const green = u8[pixel + 1];
        const [red, blue] = [u8[pixel + u8[order]] - green, u8[pixel + u8[order + 2]] - green];
        i16[(luma + row * stride) / 2 + column] = ((green * 65537 + red * 19595 + blue * 7471) >> 12) - 2048;
        reds += red;
        blues += blue;
      }
    }
    i16[cb / 2 + (x >> shiftX)] = (blues * 16384 - reds * 5529) >> (11 + shiftX + shiftY);
    i16[cr / 2 + (x >> shiftX)] = (reds * 16384 - blues * 2664) >> (11 + shiftX + shiftY);
  }
}

export function scaleBytes({ u8, i16 }: Memory, source, step, target, count, black, gain, base, greatest) {
  const factor = Math.round(gain * 256);
  for (let x = 0; x < count; x++) {
    i16[target / 2 + x] = clamp((((u8[source + x * step] - black) * factor + 128) >> 8) + base, greatest);
  }
}

export function scaleWords({ u16, i16 }: Memory, source, step, target, count, black, gain, base, greatest) {
  for (let x = 0; x < count; x++) {
    const scaled = Math.fround((u16[(source + x * step) / 2] - black) * Math.fround(gain));
    i16[target / 2 + x] = clamp(roundToEven(scaled) + base, greatest);
  }
}

export function findRange({ u16 }: Memory, source, count) {
  let [low, high] = [65535, 0];
  for (let at = source / 2; at < source / 2 + count; at++) {
    low = Math.min(low, u16[at]);
    high = Math.max(high, u16[at]);
  }
  return low | (high << 16);
}

export function changeMatrix({ i16 }: Memory, luma, stride, cb, cr, count, shiftX, shiftY, matrix, fromGbr, greatest) {
  for (let x = 0; x < count; x++) {
    const green = fromGbr ? i16[luma / 2 + x] : 0;
    const [blue, red] = [i16[cb / 2 + x] - green, i16[cr / 2 + x] - green];
    const weigh = (pair) => (blue * i16[matrix / 2 + pair * 2] + red * i16[matrix / 2 + pair * 2 + 1] + 8192) >> 14;
    i16[cb / 2 + x] = clamp(weigh(1), greatest);
    i16[cr / 2 + x] = clamp(weigh(2), greatest);
    for (let row = 0; row <= shiftY; row++) {
      const first = (luma + row * stride) / 2 + (x << shiftX);
      for (let at = first; at <= first + shiftX; at++) i16[at] = clamp(i16[at] + weigh(0), greatest);
    }
  }
}

export function resampleRows({ i16 }: Memory, upper, lower, target, count, shift) {
  for (let x = 0; x < count; x++) {
    const left = shift > 0 ? x * 2 : x >> -shift;
    const right = shift > 0 ? left + 1 : left;
    const sum = i16[upper / 2 + left] + i16[upper / 2 + right] + i16[lower / 2 + left] + i16[lower / 2 + right];
    i16[target / 2 + x] = (sum + 2) >> 2;
  }
}

export function quantise({ i16, u16, f32 }: Memory, coefficients, quantiser, levels, deadZone) {
  const halves = [0, 0];
  ZIGZAG.forEach((index, place) => {
    const coefficient = i16[coefficients / 2 + index];
    const dead = deadZone && Math.abs(coefficient) <= u16[(quantiser + 512) / 2 + index];
    const level = dead ? 0 : roundToEven(Math.fround(coefficient * f32[quantiser / 4 + index]));
    i16[levels / 2 + index] = level;
    if (level !== 0 && place > 0) halves[place >> 5] |= 1 << place;
  });
  return (BigInt(halves[1]) << 32n) | BigInt(halves[0] >>> 0);
}

export function findPeaks({ i16 }: Memory, centre, stride) {
  let peaks = 0;
  for (let bit = 0; bit < 16; bit++) {
    const [at, sign] = [centre / 2 + (bit & 7), bit < 8 ? 1 : -1];
    let isPeak = true;
    for (let near = 0; near < 25; near++) {
      const lead = (i16[at] - i16[at + ((Math.floor(near / 5) - 2) * stride) / 2 + (near % 5) - 2]) * sign;
      isPeak &&= near < 12 ? lead > 0 : lead >= 0;
    }
    peaks |= Number(isPeak) << bit;
  }
  return peaks;
}

/** Each symbol's code as a string of bits. */
export function codesOf({ counts, symbols }: HuffmanTable) {
  const codes: string[] = [];
  let [code, next] = [0, 0];
  for (let length = 1; length <= 16; length++, code *= 2) {
    for (let count = counts[length - 1]; count > 0; count--)
      codes[symbols[next++]] = (code++).toString(2).padStart(length, '0');
  }
  return codes;
}

export function codeBlocks({ u8, i16 }: Memory, levels, count, dcCodes: string[], acCodes: string[], output) {
  let bits = '';
  const put = (codes, run, level) => {
    const size = 32 - Math.clz32(Math.abs(level));
    bits += codes[run * 16 + size];
    if (size) bits += (level < 0 ? level + 2 ** size - 1 : level).toString(2).padStart(size, '0');
  };
  for (let block = levels / 2; block < levels / 2 + count * 64; block += 64) {
    put(dcCodes, 0, i16[block]);
    let run = 0;
    for (let place = 1; place < 64; place++, run++) {
      const level = i16[block + ZIGZAG[place]];
      if (level === 0) continue;
      for (; run > 15; run -= 16) put(acCodes, 15, 0);
      put(acCodes, run, level);
      run = -1;
    }
    if (run > 0) put(acCodes, 0, 0);
  }
  let end = output;
  for (let at = 0; at < bits.length; at += 8) {
    u8[end] = parseInt(bits.slice(at, at + 8).padEnd(8, '1'), 2);
    if (u8[end++] === 0xff) u8[end++] = 0;
  }
  return end - output;
}
