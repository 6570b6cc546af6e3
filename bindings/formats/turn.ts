// Turns frames upright, for an output that cannot say how they are to be shown.
import { type Frame, packedPlanes, packedSize, resolveFrame } from '../core/frame.js';
import { loadConverter } from './convert-module.js';
import { convertFrame } from './convert.js';
import { isSideways, type Orientation } from './video.js';

export async function turnFrame<Given extends Frame>(frame: Given, orientation: Orientation): Promise<Given> {
  const wasm = await loadConverter();
  const { rotation, flip } = orientation;
  const sideways = isSideways(orientation);
  // No format has 4:2:2's chroma on its side.
  const source = resolveFrame(sideways && frame.format === 'I422' ? await convertFrame(frame, 'yuv') : frame);
  const { format, bitDepth, colorSpace } = source;
  const [width, height] = sideways ? [source.height, source.width] : [source.width, source.height];
  const shape = { format, bitDepth, width, height };
  const output = wasm.exports.arenaStart();
  const input = output + packedSize(shape);
  wasm.reserve(input + source.bytes.length);
  wasm.bytes.set(source.bytes, input);

  // Whether the target's columns, and its rows, run against the source's axis that they come from.
  const reversesColumns = (rotation === 90 || rotation === 180) !== flip;
  const reversesRows = rotation >= 180;
  packedPlanes(shape).forEach((target, index) => {
    const plane = source.planes[index];
    const rows = (base: number, { offset, stride, height }: typeof plane, upward: boolean): number[] =>
      upward ? [base + offset + (height - 1) * stride, -stride] : [base + offset, stride];
    const [to, toStride] = rows(output, target, reversesRows);
    const [from, stride] = rows(input, plane, sideways && reversesColumns);
    const job = [to, toStride, from, stride, plane.width, plane.height, plane.bytesPerPixel];
    if (sideways) wasm.exports.transposePlane(...job);
    else if (reversesColumns) wasm.exports.mirrorPlane(...job);
    else {
      for (let y = 0; y < plane.height; y++) {
        wasm.bytes.copyWithin(to + y * toStride, from + y * stride, from + y * stride + target.stride);
      }
    }
  });
  return { ...frame, ...shape, colorSpace, layout: undefined, data: wasm.bytes.slice(output, input) };
}
