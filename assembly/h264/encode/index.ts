// The H.264 encoder's module. The caller imports and previews each frame, and plans it as a job. A job is
// `beginFrame`, the stages over rows, and `endFrame`.
import { arenaStart } from '../../common/arena';
import { BORDER } from '../../common/plane';
import { Encoder, Profile } from './context';
import { buildCabacTables } from './entropy/cabac-writer';
import { buildPatternCodes } from './entropy/cavlc-macroblock';
import { Sequence } from './entropy/parameter-sets';
import { buildPriceTables } from './entropy/prices';
import { Job, Picture, Source } from './frames';
import { PresetName } from './preset';
import { buildQuantisers } from './residual/quantiser';
import { buildTables8x8 } from './residual/transform-8x8';
import { Worker, workerBytes } from './worker';

export {
  completeStripPlane,
  import420Chroma,
  import422Chroma,
  import444Chroma,
  importGrayChroma,
  importLuma,
  importNv12Chroma,
  reduceDepth,
} from '../../common/tile-import';
export { importRgb, setRgbMatrix } from '../../common/tile-import-rgb';
export { analysePart } from './analyse';
export { codeRow } from './entropy/code-row';
export { deblockRow, interpolateRow } from './filter-row';
export { beginFrame, endFrame } from './frame';
export { beginGpuAttempt, endGpuAttempt, exportGpuPicture, wantedQp } from './gpu/attempts';
export { codeGpuRow } from './gpu/unpack';
export { createGpuSource, createLastDrift, describeAttempt, describeFrame, uploadOf } from './gpu/upload';
export * from './look-ahead';
export { codeSlicedRow } from './sized-slices';

/** Lays out an encoder for a size in macroblocks. Memory must reach past `take(encoder, 0)` before each call below. */
export function createEncoder(columns: i32, rows: i32): Encoder {
  const encoder = changetype<Encoder>(arenaStart());
  encoder.layOutStructures(columns, rows);
  encoder.layOutBuffers();
  return encoder;
}

export function take(encoder: Encoder, bytes: usize): usize {
  return encoder.take(bytes);
}

export function createWorker(encoder: Encoder): Worker {
  const worker = changetype<Worker>(encoder.take(workerBytes(encoder.columns)));
  worker.encoder = encoder;
  worker.spareRow = encoder.take(24 * encoder.stride) + BORDER;
  worker.search.setPlanes(encoder.stride, encoder.planeBytes);
  return worker;
}

export function createSource(encoder: Encoder): Source {
  return encoder.createSource(0);
}

export function createPicture(encoder: Encoder): Picture {
  return encoder.createPicture();
}

export function createJob(encoder: Encoder): Job {
  return encoder.createJob();
}

export function sequenceOf(encoder: Encoder): Sequence {
  return encoder.sequence;
}

export function configure(
  encoder: Encoder,
  preset: PresetName,
  profile: Profile,
  previews: bool,
  exportsPictures: bool,
): void {
  encoder.preset.choose(preset);
  encoder.usesCabac = profile != Profile.Baseline;
  encoder.allows8x8 = profile == Profile.High;
  encoder.preview.isEnabled = previews;
  encoder.exportsPictures = exportsPictures;
  encoder.outside.markOutside();
  buildQuantisers(encoder.usesCabac);
  buildPatternCodes();
  if (!encoder.usesCabac) return;
  buildCabacTables();
  buildPriceTables();
  buildTables8x8();
}

/** `qp` is the base QP of jobs that have no bitrate. */
export function configureRate(
  encoder: Encoder,
  qp: i32,
  frameRate: f64,
  gop: i32,
  isConstant: bool,
  leastKeyBits: f64,
): void {
  const rateControl = encoder.rateControl;
  rateControl.qp = qp;
  rateControl.frameRate = frameRate;
  rateControl.gop = gop;
  rateControl.isConstant = isConstant;
  rateControl.bucket.leastKeyBits = leastKeyBits;
}
