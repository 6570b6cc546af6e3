// Changes a frame's kind of colour, for an output that cannot hold the kind it has.
import {
  type CheckedFrame,
  type Frame,
  type FrameShape,
  isGray,
  isRgb,
  packedPlanes,
  packedSize,
  resolveFrame,
} from '../core/frame.js';
import { loadConverter } from './convert-module.js';
import { type ColorKind, lumaWeights } from './video.js';

/** Three weights and an offset. */
type Mix = number[];

const TARGET_FORMATS = { gray: 'GRAY8', rgb: 'RGB', yuv: 'I444' } as const;
const ALPHA = 3;

function combine(weights: number[], mixes: Mix[], offset = 0): Mix {
  return [0, 1, 2, 3].map((term) =>
    mixes.reduce((sum, mix, i) => sum + weights[i] * mix[term], term === 3 ? offset : 0),
  );
}

/** Red, green and blue, each as a mix of the frame's channels. */
function rgbMixes({ format, bitDepth, colorSpace }: CheckedFrame): Mix[] {
  const unit = (channel: number): Mix => [0, 1, 2, 3].map((term) => Number(term === channel));
  if (isRgb(format)) return (format === 'BGRA' ? [2, 1, 0] : [0, 1, 2]).map(unit);
  const [level, peak] = [1 << (bitDepth - 8), (1 << bitDepth) - 1];
  const fullRange = colorSpace.fullRange ?? isGray(format);
  const [lumaGain, chromaGain] = fullRange ? [1, 1] : [peak / (219 * level), peak / (224 * level)];
  const y = [lumaGain, 0, 0, fullRange ? 0 : -16 * level * lumaGain];
  if (isGray(format)) return [y, y, y];
  const [u, v] = [1, 2].map((channel) => combine([chromaGain], [unit(channel)], -128 * level * chromaGain));
  const [redShare, greenShare, blueShare] = lumaWeights(colorSpace);
  const red = combine([1, 2 * (1 - redShare)], [y, v]);
  const blue = combine([1, 2 * (1 - blueShare)], [y, u]);
  return [red, combine([1 / greenShare, -redShare / greenShare, -blueShare / greenShare], [y, red, blue]), blue];
}

/** Grey and YUV come out as full-range BT.601, which is what a file with no matrix is taken to be. */
function mixesFor(frame: CheckedFrame, kind: ColorKind): Mix[] {
  const rgb = rgbMixes(frame);
  if (kind === 'rgb') return rgb;
  const weights = lumaWeights({});
  const y = combine(weights, rgb);
  const chroma = (channel: number): Mix => {
    const gain = 0.5 / (1 - weights[channel]);
    return combine([gain, -gain], [rgb[channel], y], 1 << (frame.bitDepth - 1));
  };
  return kind === 'gray' ? [y] : [y, chroma(2), chroma(0)];
}

/** The plane of each of a frame's three channels, and its place in that plane's pixel. */
function channelPlaces({ format, planes }: CheckedFrame): [plane: number, sample: number][] {
  if (format === 'NV12') return [[0, 0], [1, 0], [1, 1]]; // prettier-ignore
  return [0, 1, 2].map((channel) => (planes.length === 3 ? [channel, 0] : [0, isRgb(format) ? channel : 0]));
}

/** Makes each channel of a packed frame of `shape` by its mix. A fourth is the source's alpha, mixed with itself. */
async function mixChannels(
  source: CheckedFrame,
  shape: Required<FrameShape>,
  mixes: Mix[],
): Promise<Uint8Array<ArrayBuffer>> {
  const wasm = await loadConverter();
  const { width, height, planes } = source;
  const [sampleBytes, targetBytes] = [source, shape].map(({ bitDepth }) => (bitDepth > 8 ? 2 : 1));
  const output = wasm.exports.arenaStart();
  const input = output + packedSize(shape);
  wasm.reserve(input + source.bytes.length);
  wasm.bytes.set(source.bytes, input);
  if (shape.format === 'RGBA') wasm.bytes.fill(0xff, output, input);

  const places = channelPlaces(source);
  const chroma = planes[places[1][0]];
  const steps = [planes[0].bytesPerPixel / sampleBytes, chroma.bytesPerPixel / sampleBytes];
  const reading = [...steps, Number(chroma.width < width), sampleBytes - 1];
  const targets = packedPlanes(shape);
  const isInterleaved = isRgb(shape.format);
  mixes.forEach((mix, channel) => {
    const { offset, stride, bytesPerPixel } = targets[isInterleaved ? 0 : channel];
    const start = output + offset + (isInterleaved ? channel * targetBytes : 0);
    for (let y = 0; y < height; y++) {
      const rows = places.map(([index, sample]) => {
        const plane = planes[index];
        const row = input + plane.offset + (plane.height < height ? y >> 1 : y) * plane.stride;
        return row + (channel === ALPHA ? ALPHA : sample) * sampleBytes;
      });
      const writing = [start + y * stride, bytesPerPixel / targetBytes, (1 << shape.bitDepth) - 1];
      wasm.exports.mixRow(...rows, ...reading, ...writing, width, ...mix);
    }
  });
  return wasm.bytes.slice(output, input);
}

/** Gives packed `GRAY8` or `GRAY16`, `RGB` or `I444` at the frame's own depth. Chroma samples are repeated. */
export async function convertFrame(frame: Frame, kind: ColorKind): Promise<Frame> {
  const source = resolveFrame(frame);
  const { width, height, bitDepth } = source;
  const format = kind === 'gray' && bitDepth > 8 ? 'GRAY16' : TARGET_FORMATS[kind];
  const shape = { format, width, height, bitDepth } as const;
  return { ...shape, colorSpace: { fullRange: true }, data: await mixChannels(source, shape, mixesFor(source, kind)) };
}

/** The samples as packed RGBA of 8 bits. */
export function convertToRgba(source: CheckedFrame): Promise<Uint8Array<ArrayBuffer>> {
  const { format, width, height, bitDepth } = source;
  const mixes = [...rgbMixes(source), ...(format === 'RGBA' || format === 'BGRA' ? [[1, 0, 0, 0]] : [])];
  const scaled = mixes.map((mix) => combine([0xff / ((1 << bitDepth) - 1)], [mix]));
  return mixChannels(source, { format: 'RGBA', width, height, bitDepth: 8 }, scaled);
}
