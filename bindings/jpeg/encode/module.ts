import base64 from '#wasm/jpeg-encode';
import { EmbeddedModule, type WasmInstance } from '../../core/wasm.js';

/** The exports of assembly/jpeg/encode, where they are documented. */
export interface EncoderExports {
  buildLookups(): void;
  configure(
    width: number,
    height: number,
    componentCount: number,
    shiftX: number,
    shiftY: number,
    precision: number,
    restartInterval: number,
    inputBytes: number,
    keep: number,
  ): number;
  exchangeAddress(): number;
  inputAddress(): number;
  probeAddress(): number;
  shieldsAddress(): number;
  describeSource(shiftX: number, shiftY: number, isWords: boolean): void;
  describeComponent(
    index: number,
    offset: number,
    step: number,
    stride: number,
    black: number,
    gain: number,
    base: number,
  ): void;
  usePackedRgb(red: number, blue: number): void;
  loadMatrix(fromGbr: boolean): void;
  loadSteps(table: number): void;
  setDeadZones(width: number): void;
  loadCodes(table: number, acOffset: number): void;
  unloadCounts(table: number): void;
  findRange(source: number, count: number): number;
  transformStrip(strip: number): void;
  quantiseStrip(strip: number, deadZone: boolean): void;
  thinStrip(strip: number, price: number): void;
  findTargets(limit: number, unit: number): number;
  protectStrip(strip: number, count: number, leastTolerance: number): number;
  boundStrip(strip: number, error: number): number;
  startScan(): void;
  saveScan(): void;
  restoreScan(): void;
  flattenStrip(strip: number, tolerance: number): void;
  countStrip(strip: number): void;
  writeStrip(strip: number, output: number): number;
}

export type EncoderInstance = WasmInstance<EncoderExports>;

const embedded = /* @__PURE__ */ new EmbeddedModule<EncoderExports>(base64);

/** A new instance, which holds the state of one picture at a time. All instances share the compiled code. */
export async function createInstance(precompiled?: WebAssembly.Module): Promise<EncoderInstance> {
  const instance = await embedded.instantiate(precompiled);
  instance.exports.buildLookups();
  return instance;
}
