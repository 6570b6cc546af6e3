import base64 from '#wasm/h264-encode';
import type { TileImportExports } from '../core/tile-importer.js';
import { EmbeddedModule } from '../core/wasm.js';

type Stage = (encoder: number, worker: number, row: number) => void;

/** assembly/h264/encode/index.ts. */
export interface EncoderExports extends TileImportExports {
  createEncoder(columns: number, rows: number): number;
  createWorker(encoder: number): number;
  take(encoder: number, bytes: number): number;
  configure(
    encoder: number,
    preset: number,
    qp: number,
    bitrate: number,
    frameRate: number,
    gop: number,
    detectsSceneCuts: boolean,
    verticalRange: number,
  ): void;
  writeParameterSets(encoder: number, sequence: number): void;
  sourceRow(encoder: number, row: number): number;
  lookAtRow(encoder: number, row: number): void;
  qpOffsets(encoder: number): number;
  beginFrame(encoder: number, forceKey: boolean, hasQpOffsets: boolean): number;
  analyseRow: Stage;
  codeRow: Stage;
  deblockRow: Stage;
  interpolateRow: Stage;
  endFrame(encoder: number): number;
  packetStart(encoder: number): number;
  exportReconstruction(encoder: number, width: number, height: number): number;
}

export const encoderModule = /* @__PURE__ */ new EmbeddedModule<EncoderExports>(base64);
