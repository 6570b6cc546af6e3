// The one strip of the caller's rows that lies in the module's memory, packed with no gaps.
import { checkFrame } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import {
  type CheckedFrame,
  copyRows,
  type Frame,
  isRgb,
  packedPlanes,
  packedSize,
  type Plane,
} from '../../core/frame.js';
import type { CountsMapping } from '../counts-segment.js';
import { isFullRange, levelsOf, matrixOf, SAMPLE_CENTRE } from './colour.js';
import type { EncoderInstance } from './module.js';
import type { CountsRange } from './options.js';
import { CHROMA_SHIFTS, holdsRgb, type Settings, type Source, subsamplingOf } from './settings.js';

export const stripHeightOf = (settings: Settings): number => 8 << settings.shiftY;

export const inputBytesOf = (settings: Settings): number =>
  packedSize({ ...settings.source, height: stripHeightOf(settings) });

/** The plane of each component, and its sample's place in that plane's pixel. Colours come as green, blue, red. */
function channelsOf({ source, componentCount, storesRgb }: Settings): [plane: number, channel: number][] {
  const components = [0, 1, 2].slice(0, componentCount);
  if (source.format === 'NV12') return components.map((index) => [Math.min(index, 1), index >> 1]);
  const colours = storesRgb ? [2, 0, 1] : components;
  if (!isRgb(source.format)) return colours.map((plane) => [plane, 0]);
  const greenBlueRed = source.format === 'BGRA' ? [1, 0, 2] : [1, 2, 0];
  return colours.map((colour) => [0, greenBlueRed[colour]]);
}

export class InputStrip {
  /** log2 of the frame's vertical chroma subsampling. */
  readonly shiftY: number;
  private readonly source: Source;
  private readonly planes: Plane[];
  private readonly address: number;

  constructor(
    private readonly instance: EncoderInstance,
    settings: Settings,
  ) {
    const { exports } = instance;
    const { source } = settings;
    const [shiftX, shiftY] = CHROMA_SHIFTS[subsamplingOf(source.format)];
    const bytesPerSample = source.bitDepth > 8 ? 2 : 1;
    this.source = source;
    this.shiftY = shiftY;
    this.planes = packedPlanes({ ...source, height: stripHeightOf(settings) });
    this.address = exports.inputAddress();

    exports.describeSource(shiftX, shiftY, bytesPerSample === 2);
    const channels = channelsOf(settings);
    channels.forEach(([plane, channel], index) => {
      const { offset, bytesPerPixel, stride } = this.planes[plane];
      const { black, gain, base } = levelsOf(source, index);
      exports.describeComponent(index, offset + channel * bytesPerSample, bytesPerPixel, stride, black, gain, base);
    });

    if (isRgb(source.format) && bytesPerSample === 1 && isFullRange(source) && !settings.storesRgb) {
      exports.usePackedRgb(channels[2][1], channels[1][1]);
      return;
    }
    const matrix = matrixOf(settings);
    if (!matrix) return;
    new Int16Array(instance.bytes.buffer, exports.exchangeAddress(), matrix.length).set(matrix);
    exports.loadMatrix(holdsRgb(source));
  }

  mapCounts({ offset, scale }: CountsMapping): void {
    const { bytesPerPixel, stride } = this.planes[0];
    this.instance.exports.describeComponent(0, 0, bytesPerPixel, stride, offset, 1 / scale, -SAMPLE_CENTRE);
  }

  /** Copies `rows` rows of `frame`, from row `from` on, to row `to` of the strip. */
  copy(frame: CheckedFrame, from: number, rows: number, to = 0): void {
    for (let index = 0; index < this.planes.length; index++) {
      const shift = index > 0 ? this.shiftY : 0;
      const { offset, stride } = frame.planes[index];
      const plane = this.planes[index];
      const source = { offset: offset + (from >> shift) * stride, stride };
      const target = { offset: this.address + plane.offset + (to >> shift) * plane.stride, stride: plane.stride };
      copyRows(frame.bytes, source, this.instance.bytes, target, plane.stride, (rows + shift) >> shift);
    }
  }

  /** The least and greatest count in a `GRAY16` frame. The strip stays as it is. */
  findRange({ bytes, planes: [source], width, height }: CheckedFrame): CountsRange {
    const { exports } = this.instance;
    const { stride, height: stripHeight } = this.planes[0];
    const probe = { offset: exports.probeAddress(), stride };
    let [low, high] = [65535, 0];
    for (let first = 0; first < height; first += stripHeight) {
      const rows = Math.min(stripHeight, height - first);
      const from = { offset: source.offset + first * source.stride, stride: source.stride };
      copyRows(bytes, from, this.instance.bytes, probe, stride, rows);
      const packed = exports.findRange(probe.offset, width * rows);
      low = Math.min(low, packed & 0xffff);
      high = Math.max(high, packed >>> 16);
    }
    return [low, high];
  }

  /** How many rows some packed data holds. */
  rowsIn({ data, layout }: Pick<Frame, 'data' | 'layout'>): number {
    if (layout !== undefined) checkFrame.fail('rows.height', undefined, 'given along with a layout');
    if (!ArrayBuffer.isView(data)) checkFrame.fail('rows.data', data, 'a Uint8Array or Uint16Array');
    const stripBytes = this.planes.reduce((sum, { stride, height }) => sum + stride * height, 0);
    const rowBytes = stripBytes / this.planes[0].height;
    const rows = Math.floor(data.byteLength / rowBytes);
    if (rows > 0 && packedSize({ ...this.source, height: rows }) === data.byteLength) return rows;
    const message = `rows.data has ${data.byteLength} bytes, which is not a whole number of rows of ${rowBytes} bytes`;
    throw new CodecError('invalid-frame', message);
  }
}
