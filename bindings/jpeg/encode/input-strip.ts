// The one strip of the caller's rows that lies in the module's memory, packed with no gaps.
import { type CheckedFrame, copyRows, isRgb, packedPlanes, packedSize, type Plane } from '../../core/frame.js';
import type { CountsMapping } from '../counts-segment.js';
import { isFullRange, levelsOf, matrixOf, SAMPLE_CENTRE } from './colour.js';
import type { EncoderInstance } from './module.js';
import type { CountsRange } from './options.js';
import { CHROMA_SHIFTS, holdsRgb, type Settings, subsamplingOf } from './settings.js';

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

  /** The least and greatest count in the first `rows` rows. */
  findRange(rows: number): CountsRange {
    const packed = this.instance.exports.findRange(this.address, this.planes[0].width * rows);
    return [packed & 0xffff, packed >>> 16];
  }
}
