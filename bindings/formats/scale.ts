// Scales the frames of a stream that has changed its size, for an output that cannot follow.
import { type Frame, packedPlanes, packedSize, resolveFrame } from '../core/frame.js';
import { type Converter, loadConverter } from './convert-module.js';

const WEIGHT_SUM = 256;
/** `blendRows` works in whole vectors. */
const SPARE_BYTES = 16;

interface Rows {
  address: number;
  stride: number;
  count: number;
}

/** A triangle filter: linear interpolation when enlarging, and as wide as a target row when shrinking. */
function scaleRows(wasm: Converter, target: Rows, source: Rows, width: number, weightsAddress: number): void {
  const weights = new Uint16Array(wasm.bytes.buffer, weightsAddress, source.count);
  const step = source.count / target.count;
  const radius = Math.max(1, step);
  for (let y = 0; y < target.count; y++) {
    const centre = (y + 0.5) * step - 0.5;
    const first = Math.max(0, Math.floor(centre - radius) + 1);
    const count = Math.min(source.count, Math.ceil(centre + radius)) - first;
    const share = (tap: number): number => radius - Math.abs(first + tap - centre);
    let total = 0;
    for (let tap = 0; tap < count; tap++) total += share(tap);
    // Rounding the running sum makes the weights add up exactly.
    for (let tap = 0, sum = 0, given = 0; tap < count; given += weights[tap++]) {
      weights[tap] = Math.round((WEIGHT_SUM * (sum += share(tap))) / total) - given;
    }
    const [to, from] = [target.address + y * target.stride, source.address + first * source.stride];
    wasm.exports.blendRows(to, from, source.stride, width, weightsAddress, count);
  }
}

/** For planar frames of 8 bits. Each plane is scaled down its columns, turned on its side, and scaled again. */
export async function scaleFrame<Given extends Frame>(frame: Given, width: number, height: number): Promise<Given> {
  const wasm = await loadConverter();
  const source = resolveFrame(frame);
  const shape = { format: source.format, width, height };
  const scratchBytes = Math.max(width, source.width) * height + SPARE_BYTES;
  const weights = wasm.exports.arenaStart();
  const output = weights + 2 * Math.max(source.width, source.height);
  const scaled = output + packedSize(shape);
  const turned = scaled + scratchBytes;
  const input = turned + scratchBytes;
  wasm.reserve(input + source.bytes.length + SPARE_BYTES);
  wasm.bytes.set(source.bytes, input);

  packedPlanes(shape).forEach((to, index) => {
    const from = source.planes[index];
    const sourceRows = { address: input + from.offset, stride: from.stride, count: from.height };
    scaleRows(wasm, { address: scaled, stride: from.width, count: to.height }, sourceRows, from.width, weights);
    wasm.exports.transposePlane(turned, to.height, scaled, from.width, from.width, to.height, 1);
    const columns = { address: turned, stride: to.height, count: from.width };
    scaleRows(wasm, { address: scaled, stride: to.height, count: to.width }, columns, to.height, weights);
    wasm.exports.transposePlane(output + to.offset, to.stride, scaled, to.height, to.height, to.width, 1);
  });
  return { ...frame, width, height, layout: undefined, data: wasm.bytes.slice(output, scaled) };
}
