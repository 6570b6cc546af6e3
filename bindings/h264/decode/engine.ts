// Drives one instance of the decoder's module: assembly/h264/decode/index.ts.
import base64 from '#wasm/h264-decode';
import { type ColorSpace, lumaShares, matrixForSize } from '../../core/color-space.js';
import { packedSize } from '../../core/frame.js';
import { EmbeddedModule, type WasmInstance } from '../../core/wasm.js';
import type { PictureParameters, SequenceParameters } from './parameter-sets.js';
import type { Reference } from './references.js';
import { resolveScalingLists } from './scaling-lists.js';
import { type SliceHeader, SliceType } from './slice-header.js';

type Export = (decoder: number, slot: number, left: number, top: number, width: number, height: number) => number;

interface DecoderExports {
  createDecoder(): number;
  layOut(decoder: number, columns: number, rows: number, hasChroma: boolean): void;
  clear(decoder: number): void;
  slotStart(decoder: number, slot: number): number;
  payloadOf(decoder: number): number;
  payloadBytesOf(decoder: number): number;
  sliceOf(decoder: number): number;
  scalingListsOf(decoder: number): number;
  useScalingLists(decoder: number): void;
  beginPicture(decoder: number, slot: number, isReference: boolean): void;
  beginSlice(decoder: number, length: number): number;
  decodeRow(decoder: number): number;
  isComplete(decoder: number): number;
  conceal(decoder: number, slot: number): number;
  exportI420: Export;
  setOutputMatrix(decoder: number, kr: number, kb: number, fullRange: boolean): void;
  exportRgba: Export;
}

const decoderModule = /* @__PURE__ */ new EmbeddedModule<DecoderExports>(base64);

const Progress = { more: 0, finished: 1 } as const;
const Weighting = { default: 0, explicit: 1, implicit: 2 } as const;
// The layout of assembly/h264/decode/slice.ts, in 32-bit fields.
const HEADER_FIELDS = 32;
const REFERENCE_FIELDS = 8;
const LIST_FIELDS = 32 * REFERENCE_FIELDS;
/** RGBA is fetched in strips that stay in the cache. */
const STRIP_ROWS = 8;

const twoWords = (low: number, high: number): number => (low & 0xffff) | (high << 16);

function headerFields(header: SliceHeader, order: number): number[] {
  const { sequence, picture, weightTable, listLengths } = header;
  const isImplicit = header.type === SliceType.B && picture.weightingB === 2;
  return [
    header.type,
    header.firstMacroblock,
    header.headerBits,
    header.qp,
    picture.cbQpOffset,
    picture.crQpOffset,
    Number(picture.usesCabac),
    header.cabacInitIdc,
    Number(picture.allowsTransform8x8),
    Number(picture.constrainsIntra),
    Number(header.usesSpatialDirect),
    Number(sequence.infersDirect8x8),
    header.filterMode,
    header.alphaOffset,
    header.betaOffset,
    weightTable ? Weighting.explicit : isImplicit ? Weighting.implicit : Weighting.default,
    weightTable?.lumaShift ?? 0,
    weightTable?.chromaShift ?? 0,
    order,
    listLengths[0] ?? 0,
    listLengths[1] ?? 0,
  ];
}

export class Engine {
  private readonly decoder: number;
  /** The parameter sets whose scaling lists the module has. */
  private scaledFor: [SequenceParameters, PictureParameters] | undefined;

  private constructor(private readonly wasm: WasmInstance<DecoderExports>) {
    this.decoder = wasm.exports.createDecoder();
  }

  static async create(module: WebAssembly.Module | undefined): Promise<Engine> {
    return new Engine(await decoderModule.instantiate(module));
  }

  /** Whether every macroblock of the current picture is decoded. */
  get isComplete(): boolean {
    return this.wasm.exports.isComplete(this.decoder) !== 0;
  }

  /** Every slot's picture is lost. */
  resize({ columns, rows, chromaFormat }: SequenceParameters): void {
    const { exports } = this.wasm;
    exports.layOut(this.decoder, columns, rows, chromaFormat !== 0);
    this.wasm.reserve(exports.slotStart(this.decoder, 0));
    exports.clear(this.decoder);
  }

  beginPicture(slot: number, isReference: boolean): void {
    this.wasm.reserve(this.wasm.exports.slotStart(this.decoder, slot + 1));
    this.wasm.exports.beginPicture(this.decoder, slot, isReference);
  }

  /** Returns whether the slice decoded to its end with no fault. */
  decodeSlice(nal: Uint8Array, header: SliceHeader, order: number, lists: Reference[][]): boolean {
    const { exports, bytes } = this.wasm;
    const { decoder } = this;
    this.useScalingLists(header);
    this.describeSlice(header, order, lists);
    const payload = nal.subarray(0, exports.payloadBytesOf(decoder));
    bytes.set(payload, exports.payloadOf(decoder));
    let progress = exports.beginSlice(decoder, payload.length);
    while (progress === Progress.more) progress = exports.decodeRow(decoder);
    return progress === Progress.finished;
  }

  /** Completes the picture from the one in `slot`, or with grey. Returns how many macroblocks were missing. */
  conceal(slot: number | undefined): number {
    return this.wasm.exports.conceal(this.decoder, slot ?? -1);
  }

  toI420(slot: number, { left, top, width, height }: SequenceParameters['shown']): Uint8Array<ArrayBuffer> {
    const { exports, bytes } = this.wasm;
    const start = exports.exportI420(this.decoder, slot, left, top, width, height);
    // Unlike `slice`, the constructor does not clear the new memory first.
    return new Uint8Array(bytes.subarray(start, start + packedSize({ format: 'I420', width, height })));
  }

  toRgba(
    slot: number,
    { left, top, width, height }: SequenceParameters['shown'],
    color: ColorSpace,
  ): Uint8Array<ArrayBuffer> {
    const { exports, bytes } = this.wasm;
    const data = new Uint8Array(4 * width * height);
    exports.setOutputMatrix(
      this.decoder,
      ...lumaShares(color.matrix ?? matrixForSize(width, height)),
      color.fullRange ?? false,
    );
    for (let y = 0; y < height; y += STRIP_ROWS) {
      const rows = Math.min(STRIP_ROWS, height - y);
      const strip = exports.exportRgba(this.decoder, slot, left, top + y, width, rows);
      data.set(bytes.subarray(strip, strip + 4 * width * rows), 4 * width * y);
    }
    return data;
  }

  private useScalingLists({ sequence, picture }: SliceHeader): void {
    if (this.scaledFor?.[0] === sequence && this.scaledFor[1] === picture) return;
    this.scaledFor = [sequence, picture];
    const { exports, bytes } = this.wasm;
    bytes.set(resolveScalingLists(sequence.scalingLists, picture.scalingLists), exports.scalingListsOf(this.decoder));
    exports.useScalingLists(this.decoder);
  }

  private describeSlice(header: SliceHeader, order: number, lists: Reference[][]): void {
    const { exports, bytes } = this.wasm;
    const fields = new Int32Array(bytes.buffer, exports.sliceOf(this.decoder), HEADER_FIELDS + 2 * LIST_FIELDS);
    fields.set(headerFields(header, order));
    lists.forEach((references, list) =>
      references.forEach(({ slot, order, longTermIndex, isMissing }, index) => {
        const at = HEADER_FIELDS + list * LIST_FIELDS + index * REFERENCE_FIELDS;
        const entry = header.weightTable?.lists[list][index];
        const flags = twoWords(Number(longTermIndex !== undefined), Number(isMissing ?? false));
        fields.set([slot, order, flags, Number(entry?.isSent ?? false)], at);
        if (!entry) return;
        const { weights, offsets } = entry;
        const luma = [twoWords(weights[0], weights[0]), twoWords(offsets[0], offsets[0])];
        fields.set([...luma, twoWords(weights[1], weights[2]), twoWords(offsets[1], offsets[2])], at + 4);
      }),
    );
  }
}
