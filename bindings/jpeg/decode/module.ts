import base64 from '#wasm/jpeg-decode';
import { CodecError } from '../../core/errors.js';
import { EmbeddedModule, type WasmInstance } from '../../core/wasm.js';

/** The exports of assembly/jpeg/decode, where each is described. */
interface DecoderExports {
  beginPicture(width: number, height: number, precision: number, model: number): void;
  addComponent(across: number, down: number): void;
  setCounts(bitDepth: number, offset: number, scale: number): void;
  layOut(fileBytes: number, keepsCoefficients: boolean): number;
  clearPicture(): number;
  tableInput(): number;
  loadQuantisation(componentIndex: number): void;
  loadHuffmanTable(isAc: boolean, id: number): void;
  beginScan(offset: number, restartInterval: number): void;
  setProgression(first: number, last: number, shift: number, isRefinement: boolean): void;
  addScanComponent(index: number, dcId: number, acId: number, isInterleaved: boolean): void;
  decodeScanRow(row: number): number;
  endScan(): number;
  scanEnd(): number;
  reconstructRow(mcuRow: number): void;
  packRows(mcuRow: number, firstY: number, endY: number, packing: number): number;
  copyPlaneRows(componentIndex: number, rows: number): number;
  gatherStrip(
    origin: number,
    stepX: number,
    stepY: number,
    pixelBytes: number,
    strip: number,
    width: number,
    rows: number,
  ): void;
}

export type DecoderInstance = WasmInstance<DecoderExports>;

// The module's enums.
export const MODELS: readonly string[] = ['gray', 'YCbCr', 'RGB', 'CMYK', 'YCCK'];
export const PACKINGS: readonly string[] = ['RGB', 'RGBA', 'BGRA'];
export const Finding = { spareBytes: 1, damage: 2, endOfFile: 4 } as const;

/** WebAssembly memory cannot shrink, so an instance that has grown past this is dropped after its job. */
const MAX_KEPT_BYTES = 64 * 2 ** 20;

const embedded = /* @__PURE__ */ new EmbeddedModule<DecoderExports>(base64);

let kept: { module: WebAssembly.Module | undefined; instance: Promise<DecoderInstance> } | undefined;

/** Runs `job` on the shared instance. A job is synchronous, so concurrent calls never see each other's state. */
export async function withDecoder<Result>(
  module: WebAssembly.Module | undefined,
  job: (instance: DecoderInstance) => Result,
): Promise<Result> {
  if (!kept || kept.module !== module) kept = { module, instance: embedded.instantiate(module) };
  const entry = kept;
  let instance: DecoderInstance | undefined;
  try {
    instance = await entry.instance;
    if (!('decodeScanRow' in instance.exports)) {
      throw new CodecError('invalid-option', "module is not the JPEG decoder's WebAssembly module");
    }
    return job(instance);
  } catch (cause) {
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    instance = undefined;
    throw new CodecError('internal', `the JPEG decoder stopped: ${cause.message}`, { cause });
  } finally {
    if (kept === entry && (!instance || instance.bytes.length > MAX_KEPT_BYTES)) kept = undefined;
  }
}
