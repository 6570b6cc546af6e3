// The H.264 encoder's module. A frame is: its strips imported, `beginFrame`, the stages over rows, `endFrame`.
import { arenaStart } from '../../common/arena';
import { splitChroma } from '../../common/plane';
import { buildPatternCodes } from './cavlc-macroblock';
import { Encoder } from './context';
import { PresetName } from './preset';
import { buildQuantisers } from './quantiser';
import { workerBytes } from './worker';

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
export { analyseRow } from './analyse';
export { codeRow } from './code-row';
export { deblockRow, interpolateRow } from './filter-row';
export { beginFrame, endFrame, packetStart, writeParameterSets } from './frame';

/** Lays out an encoder for a size in macroblocks. Memory must reach `take(encoder, 0)` before `configure`. */
export function createEncoder(columns: i32, rows: i32): Encoder {
  const encoder = changetype<Encoder>(arenaStart());
  encoder.layOut(columns, rows);
  return encoder;
}

export function take(encoder: Encoder, bytes: usize): usize {
  return encoder.take(bytes);
}

export function createWorker(encoder: Encoder): usize {
  return encoder.take(workerBytes(encoder.columns));
}

/** `bitrate` is zero for a constant `qp`. */
export function configure(
  encoder: Encoder,
  preset: PresetName,
  qp: i32,
  bitrate: f64,
  frameRate: f64,
  gop: i32,
  detectsSceneCuts: bool,
  verticalRange: i32,
): void {
  encoder.preset.choose(preset);
  encoder.gop = gop;
  encoder.detectsSceneCuts = detectsSceneCuts;
  encoder.verticalRange = verticalRange;
  encoder.rateControl.configure(qp, bitrate, frameRate, gop);
  encoder.markBorder(encoder.current);
  encoder.markBorder(encoder.reference);
  buildQuantisers();
  buildPatternCodes();
}

export function sourceRow(encoder: Encoder, row: i32): usize {
  return encoder.firstTile(row);
}

/** Call once a row's tiles are written. */
export function lookAtRow(encoder: Encoder, row: i32): void {
  encoder.lookahead.addRow(encoder.firstTile(row), row);
}

export function qpOffsets(encoder: Encoder): usize {
  return encoder.qpOffsets;
}

/** Copies the last frame's reconstruction to the source tiles' place as packed I420, and returns that address. */
export function exportReconstruction(encoder: Encoder, width: usize, height: usize): usize {
  const picture = encoder.current;
  const chromaBytes = (width * height) / 4;
  for (let y: usize = 0; y < height; y++)
    memory.copy(encoder.tiles + y * width, picture.luma + y * encoder.stride, width);
  for (let y: usize = 0; y < height / 2; y++) {
    const cb = encoder.tiles + width * height + (y * width) / 2;
    splitChroma(cb, cb + chromaBytes, picture.chroma + y * encoder.stride, width / 2);
  }
  return encoder.tiles;
}
