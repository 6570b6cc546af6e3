// From a field's stream to the samples of its components, as docs/fcw-format.md gives it, in double precision.
import { ArithmeticDecoder, EndOfStream } from './arithmetic.js';
import { type Band, type Component, halved, HL, LH, LL, makeBands, Planes } from './bands.js';
import { Ezw, Spiht } from './baselines.js';
import { Pswtc } from './pswtc.js';

const LOW_NORMS = [1, 1.1398, 1.3417, 1.5584, 1.7969, 2.0674, 2.3772];
const HIGH_NORMS = [NaN, 0.8873, 0.9835, 1.1722, 1.3703, 1.5832, 1.8224];
const COLOR_NORMS = [0.5774, 0.7071, 0.4082, 1];
export const FACTORS_97 = [-1.586134342, -0.052980118, 0.882911075, 0.443506852];

/** How many of the first `level` levels split a side of this length. */
const splitsOf = (length: number, level: number) => Math.min(level, Math.ceil(Math.log2(length)));

/** Undoes the lifting of interleaved samples, in place. */
export function synthesise(line: number[], lossless: boolean, round = (value: number) => value) {
  const last = line.length - 1;
  for (let step = lossless ? 1 : 3; step >= 0 && last > 0; step--) {
    for (let at = 1 - (step & 1); at <= last; at += 2) {
      const sum = round(line[Math.abs(at - 1)] + line[at < last ? at + 1 : at - 1]);
      if (lossless) line[at] += step ? -Math.floor((sum + 2) / 4) : Math.floor(sum / 2);
      else line[at] = round(line[at] - round(round(FACTORS_97[step]) * sum));
    }
  }
  return line;
}

function boostOf({ band, x, y }, size: Component, regions) {
  const covers = (at, from, to, shift) => at >= (from >> shift) - 1 && at < halved(to, shift) + 1;
  const found = regions.findLast(
    ({ left, top, right, bottom }) =>
      covers(x, left, right, size.shiftX + band.level) && covers(y, top, bottom, size.shiftY + band.level),
  );
  return found?.boost ?? 0;
}

function weightOf({ level, orientation, component }: Band, { width, height }: Component, isRgb: boolean) {
  const along = (length, axis) => (orientation & axis ? HIGH_NORMS[level] : LOW_NORMS[splitsOf(length, level)]);
  return 2 * along(width, HL) * along(height, LH) * (isRgb ? COLOR_NORMS[component] : 1);
}

/** Sets each node's `value`. */
function dequantise(planes: Planes, coder, { lossless, isRgb, regions }, components: Component[]) {
  for (const band of planes.bands) for (const node of band.nodes) node.value = 0;
  for (const node of planes.significant) {
    const { band, x, y, sign, magnitude, known } = node;
    const placed = magnitude + (2 ** known * (magnitude >> known === 1 ? 12 : 14)) / 32;
    node.value += sign * (lossless ? Math.floor(placed / 2 ** band.floor) : placed);
    if (lossless || !(coder instanceof Pswtc)) continue;
    for (const [dx, dy, pattern] of [
      [1, 0, 1],
      [-1, 0, 1],
      [0, 1, 3],
      [0, -1, 3],
    ]) {
      // prettier-ignore
      const near = band.at(x + dx, y + dy);
      if (near) near.value += sign * (7 / 64) * 2 ** planes.plane * (1 - coder.signChance(band, pattern) / 32768);
    }
  }
  for (const band of lossless ? [] : planes.bands) {
    const size = components[band.component];
    for (const node of band.nodes) node.value /= weightOf(band, size, isRgb) * 2 ** boostOf(node, size, regions);
  }
}

/** The rows of one component. */
function rebuild(bands: Band[], { width, height }: Component, mean: number, lossless: boolean) {
  const gain = lossless ? 1 : 1.230174105 ** (splitsOf(width, 6) + splitsOf(height, 6));
  let low = (x, y) => bands[0].at(x, y).value + mean * gain;
  let rows: number[][];
  for (let level = 6; level >= 1; level--) {
    const [across, down] = [halved(width, level - 1), halved(height, level - 1)];
    const sample = (x, y) => {
      const orientation = (x & 1) + 2 * (y & 1);
      return orientation === LL ? low(x >> 1, y >> 1) : bands[3 * (6 - level) + orientation].at(x >> 1, y >> 1).value;
    };
    const columns = Array.from({ length: across }, (_, x) =>
      synthesise(
        Array.from({ length: down }, (_, y) => sample(x, y)),
        lossless,
      ),
    );
    rows = Array.from({ length: down }, (_, y) =>
      synthesise(
        columns.map((column) => column[y]),
        lossless,
      ),
    );
    low = (x, y) => rows[y][x];
  }
  return rows;
}

export function decodeField(stream: Uint8Array, header, field, components: Component[], observe?) {
  const planes = new Planes(
    makeBands(components, header.lossless, header.isRgb),
    new ArithmeticDecoder(stream, observe),
  );
  const coder = new [Pswtc, Ezw, Spiht][header.coder](planes);
  try {
    for (let plane = field.bitPlanes - 1; plane >= 0; plane--) {
      planes.plane = plane;
      coder.readPlane();
    }
  } catch (error) {
    if (!(error instanceof EndOfStream)) throw error;
  }
  dequantise(planes, coder, header, components);
  return components.map((size, index) =>
    rebuild(
      planes.bands.filter(({ component }) => component === index),
      size,
      field.means[index],
      header.lossless,
    ),
  );
}
