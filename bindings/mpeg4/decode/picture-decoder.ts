// Drives the WebAssembly module, which holds the reference pictures.
import base64 from '#wasm/mpeg4-decode';
import { CodecError } from '../../core/errors.js';
import type { Region } from '../../core/region.js';
import { EmbeddedModule, type WasmInstance } from '../../core/wasm.js';
import type { Mpeg4Object } from '../objects/format.js';
import { drawShape } from '../objects/shape.js';
import type { Layer } from './layer-header.js';
import type { VopHeader } from './vop-header.js';

/** The exports of assembly/mpeg4/decode, where each is described. */
interface DecoderExports {
  buildLookups(): void;
  layOut(width: number, height: number): number;
  clearReferences(): void;
  setTools(usesQuarters: boolean, usesMatrices: boolean, isPartitioned: boolean, timeBits: number): void;
  setFromLibavcodec(isFromLibavcodec: boolean): void;
  useDefaultMatrices(): void;
  setWeight(isInter: number, place: number, weight: number): void;
  beginVop(
    type: number,
    rounding: number,
    dcThreshold: number,
    quantiser: number,
    forwardFcode: number,
    backwardFcode: number,
  ): void;
  setDistances(sincePast: number, betweenReferences: number): void;
  decodeVop(length: number, headerBits: number): number;
  concealedMacroblocks(): number;
  repeatReference(): void;
  endVop(): number;
  cropPicture(picture: number): number;
  layOutObjects(): number;
  clearTargetReferences(): void;
  selectObject(isTarget: boolean): void;
  shapeMap(): number;
  composeObjects(showsBackground: boolean, showsTarget: boolean): number;
}

/** The module's enum. */
export const Outcome = { whole: 0, unterminated: 1, damaged: 2 } as const;

const HALFWAY: [sincePast: number, betweenReferences: number] = [1, 2];

const embedded = /* @__PURE__ */ new EmbeddedModule<DecoderExports>(base64);

export class PictureDecoder {
  private input = 0;
  private size = { width: 0, height: 0 };

  private constructor(private readonly instance: WasmInstance<DecoderExports>) {}

  static async create(module?: WebAssembly.Module): Promise<PictureDecoder> {
    const instance = await embedded.instantiate(module);
    if (!('decodeVop' in instance.exports)) {
      throw new CodecError('invalid-option', "module is not the MPEG-4 decoder's WebAssembly module");
    }
    instance.exports.buildLookups();
    return new PictureDecoder(instance);
  }

  /** Starts afresh, with nothing left of earlier pictures. */
  reset({ width, height }: Layer, hasObjects: boolean): void {
    const { exports } = this.instance;
    this.input = exports.layOut(width, height);
    if (hasObjects) this.input = exports.layOutObjects();
    this.size = { width, height };
    this.instance.reserve(this.input);
    exports.clearReferences();
    if (hasObjects) exports.clearTargetReferences();
  }

  get macroblocks(): number {
    return Math.ceil(this.size.width / 16) * Math.ceil(this.size.height / 16);
  }

  setTools({ usesQuarters, matrices, isPartitioned, timeBits }: Layer): void {
    const { exports } = this.instance;
    exports.setTools(usesQuarters, matrices !== undefined, isPartitioned, timeBits);
    exports.useDefaultMatrices();
    matrices?.forEach((weights, isInter) =>
      weights.forEach((weight, place) => exports.setWeight(isInter, place, weight)),
    );
  }

  setFromLibavcodec(isFromLibavcodec: boolean): void {
    this.instance.exports.setFromLibavcodec(isFromLibavcodec);
  }

  /** Until `commit`, the same VOP may be decoded again from more bytes. */
  decode(unit: Uint8Array, header: VopHeader, distances = HALFWAY): number {
    const { exports } = this.instance;
    const { type, rounding, dcThreshold, quantiser, forwardFcode, backwardFcode } = header;
    exports.beginVop(type, rounding, dcThreshold, quantiser, forwardFcode, backwardFcode);
    if (!header.isCoded) {
      exports.repeatReference();
      return header.isDamaged ? Outcome.damaged : Outcome.whole;
    }
    exports.setDistances(...distances);
    this.instance.reserve(this.input + unit.length);
    this.instance.bytes.set(unit, this.input);
    return exports.decodeVop(unit.length, header.bitLength);
  }

  /** Of the VOP last decoded. */
  get concealed(): number {
    return this.instance.exports.concealedMacroblocks();
  }

  /** Returns a copy of the picture, as I420. */
  commit(): Uint8Array<ArrayBuffer> {
    return this.copyOut(this.instance.exports.endVop());
  }

  /** Until `commitObject`, the same VOP may be decoded again from more bytes. */
  decodeObject(object: Mpeg4Object, unit: Uint8Array, header: VopHeader): number {
    this.instance.exports.selectObject(object === 'target');
    return this.decode(unit, header);
  }

  commitObject(): void {
    this.instance.exports.endVop();
  }

  /** Returns the objects' latest pictures put together, as I420. The target lies where `rectangles` say. */
  compose(rectangles: readonly Region[], showsBackground: boolean, showsTarget: boolean): Uint8Array<ArrayBuffer> {
    const { exports, bytes } = this.instance;
    drawShape(bytes.subarray(exports.shapeMap()), rectangles, this.size);
    return this.copyOut(exports.composeObjects(showsBackground, showsTarget));
  }

  private copyOut(picture: number): Uint8Array<ArrayBuffer> {
    const { exports, bytes } = this.instance;
    const { width, height } = this.size;
    const chromaBytes = Math.ceil(width / 2) * Math.ceil(height / 2);
    const hasWholeRows = width % 16 === 0;
    const start = hasWholeRows ? picture : exports.cropPicture(picture);
    // Unlike `slice`, this does not clear the new memory first.
    const data = new Uint8Array(bytes.subarray(start, start + width * height + 2 * chromaBytes));
    if (hasWholeRows && height % 16 !== 0) {
      // Hidden rows lie between the planes, as at 1920×1080, so only luma is in its place yet.
      const codedLuma = width * 16 * Math.ceil(height / 16);
      for (const plane of [0, 1]) {
        const from = start + codedLuma * (1 + plane / 4);
        data.set(bytes.subarray(from, from + chromaBytes), width * height + plane * chromaBytes);
      }
    }
    return data;
  }
}
