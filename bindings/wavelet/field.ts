// Writes and reads the orders of assembly/wavelet/field.ts, where the members are explained.
import { isRgb, packedPlanes, type Plane } from '../core/frame.js';
import type { WasmInstance } from '../core/wasm.js';
import { CODERS, MAX_REGIONS, type Picture, sampleBytesOf } from './container/header.js';

// prettier-ignore
const MEMBERS = [
  'workspace', 'coder', 'reversible', 'isRgb', 'blueFirst', 'sampleBytes', 'planeCount', 'regions', 'regionCount',
  'stream', 'length', 'bitPlanes', 'sampleBits', 'regionsOnly', 'counts', 'across', 'down', 'usedKilobytes',
] as const;
type Member = (typeof MEMBERS)[number];

// Places in 32-bit words. The counts and the regions follow the structure itself.
const MEANS = MEMBERS.length;
const PLANES = MEANS + 4;
const PLANE_WORDS = 7;
const COUNTS = PLANES + 3 * PLANE_WORDS;
const REGIONS = COUNTS + 32;
const REGION_WORDS = 5;
const ORDER_WORDS = REGIONS + MAX_REGIONS * REGION_WORDS;
export const ORDER_BYTES = 4 * ORDER_WORDS;

/** Where a field's pixels lie in a frame with no gaps. `parity` 0 is the top field; undefined is the whole frame. */
export function fieldPlanes(picture: Picture, parity: number | undefined): Plane[] {
  const planes = packedPlanes(picture);
  if (parity === undefined) return planes;
  return planes.map((plane) => ({
    ...plane,
    offset: plane.offset + parity * plane.stride,
    stride: 2 * plane.stride,
    height: (plane.height + 1 - parity) >> 1,
    shiftY: plane.shiftY + 1,
  }));
}

export const paritiesOf = (picture: Picture): (number | undefined)[] => (picture.fieldCoding ? [0, 1] : [undefined]);

export class FieldOrder {
  constructor(
    private readonly wasm: WasmInstance<unknown>,
    readonly address: number,
  ) {}

  /** Memory may have grown since the last look. */
  private get words(): Int32Array {
    return new Int32Array(this.wasm.bytes.buffer, this.address, ORDER_WORDS);
  }

  /** Starts the order afresh. Each plane's offset is counted from `pixels`. */
  describe(picture: Picture, planes: readonly Plane[], pixels: number, workspace: number): void {
    const { words } = this;
    const sampleBytes = sampleBytesOf(picture);
    words.fill(0, 0, PLANES);
    this.set({
      workspace,
      coder: CODERS.indexOf(picture.coder),
      reversible: Number(picture.lossless),
      isRgb: Number(isRgb(picture.format)),
      blueFirst: Number(picture.format === 'BGRA'),
      sampleBytes,
      planeCount: planes.length,
      regions: this.address + 4 * REGIONS,
      regionCount: picture.regions.length,
      regionsOnly: Number(picture.regionsOnly),
      sampleBits: picture.bitDepth,
      counts: picture.fieldCoding ? this.address + 4 * COUNTS : 0,
    });
    planes.forEach(({ bytesPerPixel, width, height, shiftX, shiftY, offset, stride }, index) => {
      const channels = bytesPerPixel / sampleBytes;
      words.set([channels, width, height, shiftX, shiftY, pixels + offset, stride], PLANES + index * PLANE_WORDS);
    });
    picture.regions.forEach(({ left, top, right, bottom, boost }, index) => {
      words.set([left, top, right, bottom, boost], REGIONS + index * REGION_WORDS);
    });
  }

  set(values: Partial<Record<Member, number>>): void {
    const { words } = this;
    for (const name in values) words[MEMBERS.indexOf(name as Member)] = values[name as Member] as number;
  }

  get(name: Member): number {
    return this.words[MEMBERS.indexOf(name)] >>> 0;
  }

  /** Four, of which the picture's components use the first. */
  get means(): Int32Array {
    return this.words.subarray(MEANS, PLANES);
  }

  /** About how many magnitudes have 0, 1, 2… bits. */
  get counts(): Int32Array {
    return this.words.subarray(COUNTS, REGIONS);
  }
}
