import base64 from '#wasm/mpeg4-encode';
import type { TileImportExports } from '../core/tile-importer.js';
import { EmbeddedModule } from '../core/wasm.js';

/** assembly/mpeg4/encode/index.ts. */
export interface EncoderExports extends TileImportExports {
  createEncoder(width: number, height: number, overlaps: boolean, hasObjects: boolean): number;
  createMotion(encoder: number, isExhaustive: boolean): number;
  createCoder(encoder: number): number;
  createJob(encoder: number): number;
  take(encoder: number, bytes: number): number;
  configure(
    encoder: number,
    isBest: boolean,
    searchRange: number,
    gop: number,
    detectsSceneCuts: boolean,
    keepsReconstruction: boolean,
  ): number;
  configureRate(coder: number, quantiser: number, bitrate: number, buffer: number, frameRate: number): void;
  sequenceOf(coder: number): number;
  sourceRow(encoder: number, job: number, row: number): number;
  regionMapOf(job: number): number;
  offsetMapOf(job: number): number;
  shapeOf(job: number): number;
  requestFrame(job: number, forcesKey: boolean, hasMaps: boolean): void;
  requestUserData(job: number, bytes: number): number;
  seedSearch(job: number, x: number, y: number): void;
  analyseRow(motion: number, job: number, row: number): void;
  codeRow(coder: number, job: number, row: number): void;
  packetStart(job: number): number;
  packetBytes(job: number): number;
  isKey(job: number): number;
  isRepeat(job: number): number;
}

export const encoderModule = /* @__PURE__ */ new EmbeddedModule<EncoderExports>(base64);
