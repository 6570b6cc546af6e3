import { type ColorSpace, lumaShares } from './color-space.js';
import { type CheckedFrame, copyRows, isGray, isRgb, type PlaneLayout } from './frame.js';
import type { WasmInstance } from './wasm.js';

/** assembly/common/tile-import.ts and tile-import-rgb.ts. */
export interface TileImportExports {
  completeStripPlane(
    plane: number,
    stride: number,
    rowBytes: number,
    pixelBytes: number,
    rows: number,
    allRows: number,
  ): void;
  reduceDepth(samples: number, count: number, bitDepth: number, fullRange: boolean): void;
  importLuma(tiles: number, count: number, luma: number, fromFull: boolean, toFull: boolean): void;
  importNv12Chroma(tiles: number, count: number, chroma: number): void;
  importGrayChroma(tiles: number, count: number): void;
  import420Chroma(tiles: number, count: number, cb: number, cr: number): void;
  import422Chroma(tiles: number, count: number, cb: number, cr: number): void;
  import444Chroma(tiles: number, count: number, cb: number, cr: number): void;
  setRgbMatrix(matrix: number, kr: number, kb: number, fullRange: boolean, blueFirst: boolean): void;
  importRgb(tiles: number, count: number, pixels: number, pixelBytes: number, matrix: number): void;
}

const MATRIX_BYTES = 128;
/** Sixteen-bit RGBA is the widest format. */
const MAX_PIXEL_BYTES = 8;
const OVERREAD_BYTES = 16;

/** Brings frames into a module as 4:2:0 macroblock tiles, through a strip of 16 rows that stays in the cache. */
export class TileImporter {
  /** The memory that an importer needs for pictures `columns` macroblocks wide. */
  static bytesFor(columns: number): number {
    return MATRIX_BYTES + 256 * columns * MAX_PIXEL_BYTES + OVERREAD_BYTES;
  }

  private detour: Uint8Array | undefined;

  constructor(
    private readonly wasm: WasmInstance<TileImportExports>,
    private readonly address: number,
    private readonly columns: number,
  ) {}

  /** Writes macroblock row `row` to `tiles`. RGB and grey are converted to `colorSpace`; Y'CbCr is taken to be in it. */
  importRow(frame: CheckedFrame, colorSpace: ColorSpace, row: number, tiles: number): void {
    const { exports } = this.wasm;
    const { format } = frame;
    const fullRange = colorSpace.fullRange ?? false;
    const fromFull = isGray(format) ? (frame.colorSpace.fullRange ?? true) : fullRange || isRgb(format);
    const [first, second, third] = this.stageStrip(frame, row, fromFull);
    if (isRgb(format)) {
      exports.setRgbMatrix(this.address, ...lumaShares(colorSpace.matrix), fullRange, format === 'BGRA');
      exports.importRgb(tiles, this.columns, first, format === 'RGB' ? 3 : 4, this.address);
      return;
    }
    exports.importLuma(tiles, this.columns, first, fromFull, fullRange);
    if (isGray(format)) exports.importGrayChroma(tiles, this.columns);
    else if (format === 'NV12') exports.importNv12Chroma(tiles, this.columns, second);
    else if (format === 'I420') exports.import420Chroma(tiles, this.columns, second, third);
    else if (format === 'I422') exports.import422Chroma(tiles, this.columns, second, third);
    else exports.import444Chroma(tiles, this.columns, second, third);
  }

  /** Copies a strip's planes in as whole macroblocks of 8-bit samples, and returns their addresses. */
  private stageStrip(frame: CheckedFrame, row: number, fullRange: boolean): number[] {
    const { exports } = this.wasm;
    let next = this.address + MATRIX_BYTES;
    return frame.planes.map((plane) => {
      const allRows = 16 >> plane.shiftY;
      const rows = Math.min(allRows, plane.height - row * allRows);
      const rowBytes = plane.width * plane.bytesPerPixel;
      const strip = { offset: next, stride: this.columns * (16 >> plane.shiftX) * plane.bytesPerPixel };
      const source = { offset: plane.offset + row * allRows * plane.stride, stride: plane.stride };
      this.copyIn(frame.bytes, source, strip, rowBytes, rows);
      exports.completeStripPlane(strip.offset, strip.stride, rowBytes, plane.bytesPerPixel, rows, allRows);
      if (frame.bitDepth > 8)
        exports.reduceDepth(strip.offset, (strip.stride * allRows) / 2, frame.bitDepth, fullRange);
      next += strip.stride * allRows;
      return strip.offset;
    });
  }

  /** V8 copies into shared memory a byte at a time unless both sides are aligned, so other rows are lined up first. */
  private copyIn(from: Uint8Array, source: PlaneLayout, strip: PlaneLayout, rowBytes: number, rows: number): void {
    const { bytes } = this.wasm;
    const isAligned = ((from.byteOffset + source.offset) | source.stride) % 8 === 0;
    if (isAligned || bytes.buffer instanceof ArrayBuffer) return copyRows(from, source, bytes, strip, rowBytes, rows);
    this.detour ??= new Uint8Array(TileImporter.bytesFor(this.columns));
    copyRows(from, source, this.detour, { offset: 0, stride: strip.stride }, rowBytes, rows);
    bytes.set(this.detour.subarray(0, rows * strip.stride), strip.offset);
  }
}
