import base64 from '#wasm/h264-encode';
import type { TileImportExports } from '../../core/tile-importer.js';
import { EmbeddedModule } from '../../core/wasm.js';

type RowStage = (worker: number, row: number) => void;

/** assembly/h264/encode/index.ts. */
export interface EncoderExports extends TileImportExports {
  createEncoder(columns: number, rows: number): number;
  createWorker(encoder: number): number;
  createSource(encoder: number): number;
  createPicture(encoder: number): number;
  createJob(encoder: number): number;
  take(encoder: number, bytes: number): number;
  sequenceOf(encoder: number): number;
  configure(encoder: number, preset: number, profile: number, previews: boolean, exportsPictures: boolean): void;
  configureRate(
    encoder: number,
    qp: number,
    frameRate: number,
    gop: number,
    isConstant: boolean,
    leastKeyBits: number,
  ): void;

  sourceRow(encoder: number, source: number, row: number): number;
  qpOffsetsOf(source: number): number;
  userDataOf(source: number): number;
  shrinkRow(encoder: number, source: number, row: number): void;
  beginPreview(
    encoder: number,
    source: number,
    hasQpOffsets: boolean,
    userDataBytes: number,
    panX: number,
    panY: number,
  ): number;
  previewRow(encoder: number, source: number, row: number): void;
  intraCostOf(source: number): number;
  interCostOf(source: number): number;
  beginPropagation(encoder: number, source: number, seen: number, unseen: number): void;
  propagate(encoder: number, source: number, weight: number, goesOn: boolean): void;

  beginFrame(encoder: number, job: number): void;
  analysePart(worker: number, parts: number, row: number, part: number): void;
  codeRow: RowStage;
  codeSlicedRow: RowStage;
  deblockRow: RowStage;
  interpolateRow: RowStage;
  endFrame(worker: number): void;

  createGpuSource(encoder: number): number;
  createLastDrift(encoder: number): number;
  uploadOf(encoder: number, source: number): number;
  describeFrame(encoder: number, job: number, lastDrift: number): void;
  describeAttempt(encoder: number, job: number, baseQp: number, serial: number): void;
  wantedQp(encoder: number): number;
  beginGpuAttempt(encoder: number, baseQp: number, isRetry: boolean): void;
  codeGpuRow(worker: number, row: number, at: number): number;
  endGpuAttempt(encoder: number): number;
  exportGpuPicture(encoder: number, from: number): void;
}

export const encoderModule = /* @__PURE__ */ new EmbeddedModule<EncoderExports>(base64);
