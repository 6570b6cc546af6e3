// The MPEG-4 encoder's module. A frame is imported into a job; then `analyseRow` and `codeRow` run over its rows.
import { arenaStart } from '../../common/arena';
import { packVector } from '../../common/motion-vector';
import { Coder } from './coder';
import { buildEventCodes } from './codes';
import { Encoder, Job } from './context';
import { Sequence } from './headers';
import { Motion } from './motion';
import { RateControl } from './rate-control';
import { buildScans } from './transform';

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
export { codeRow } from './code-row';
export { analyseRow } from './motion';

/** `overlaps` says that the stages will run side by side, and so need more than one strip between them. */
export function createEncoder(width: i32, height: i32, overlaps: bool, hasObjects: bool): Encoder {
  const encoder = changetype<Encoder>(arenaStart());
  encoder.layOut(width, height, overlaps, hasObjects);
  return encoder;
}

export function createMotion(encoder: Encoder, isExhaustive: bool): Motion {
  encoder.isExhaustive = isExhaustive;
  const motion = encoder.make<Motion>();
  motion.layOut(encoder);
  if (encoder.hasObjects) (motion.target = encoder.make<Motion>()).layOutBeside(motion);
  return motion;
}

export function createCoder(encoder: Encoder): Coder {
  const coder = encoder.make<Coder>();
  coder.layOut(encoder, encoder.make<RateControl>());
  if (encoder.hasObjects) (coder.target = encoder.make<Coder>()).layOut(encoder, coder.rateControl);
  return coder;
}

export function createJob(encoder: Encoder): Job {
  return encoder.makeJob();
}

/** Memory must reach `take(encoder, 0)` before the first frame. */
export function take(encoder: Encoder, bytes: usize): usize {
  return encoder.take(bytes);
}

/** Returns how many rows of macroblocks the motion stage must stay behind the coder of the frame before. */
export function configure(
  encoder: Encoder,
  isBest: bool,
  searchRange: i32,
  gop: i32,
  detectsSceneCuts: bool,
  keepsReconstruction: bool,
): i32 {
  encoder.preset.choose(isBest);
  // In a picture one macroblock wide, FFmpeg and the standard predict vectors differently unless all are zero.
  encoder.searchRange = encoder.columns > 1 ? searchRange : 0;
  encoder.gop = gop;
  encoder.detectsSceneCuts = detectsSceneCuts;
  encoder.keepsReconstruction = keepsReconstruction;
  buildEventCodes();
  buildScans();
  return encoder.rowsReached;
}

/** `bitrate` is zero for a constant `quantiser`. */
export function configureRate(coder: Coder, quantiser: i32, bitrate: f64, buffer: f64, frameRate: f64): void {
  coder.rateControl.configure(quantiser, bitrate, buffer, frameRate, coder.encoder.gop);
}

export function sequenceOf(coder: Coder): Sequence {
  return coder.sequence;
}

export function sourceRow(encoder: Encoder, job: Job, row: i32): usize {
  return encoder.firstTile(job, row);
}

export function regionMapOf(job: Job): usize {
  return job.regionMap;
}

export function offsetMapOf(job: Job): usize {
  return job.offsetMap;
}

export function shapeOf(job: Job): usize {
  return job.shape;
}

export function requestFrame(job: Job, forcesKey: bool, hasMaps: bool): void {
  job.forcesKey = forcesKey;
  job.hasMaps = hasMaps;
}

/** Returns where the caller must put that many bytes of user data, or in the objects layout, of rectangles. */
export function requestUserData(job: Job, bytes: i32): usize {
  job.userDataBytes = bytes;
  return job.userData;
}

export function seedSearch(job: Job, x: i32, y: i32): void {
  job.globalVector = packVector(x, y);
}

export function packetStart(job: Job): usize {
  return job.packet;
}

export function packetBytes(job: Job): usize {
  return job.packetBytes;
}

export function isKey(job: Job): bool {
  return job.isKey;
}

export function isRepeat(job: Job): bool {
  return job.isRepeat;
}
