// What the caller's thread does with a source frame before it is coded.
import { packVector } from '../../common/motion-vector';
import { TILE_BYTES } from '../../common/tile';
import { Encoder } from './context';
import { Source } from './frames';

export function sourceRow(encoder: Encoder, source: Source, row: i32): usize {
  return source.tiles + row * encoder.columns * TILE_BYTES;
}

export function qpOffsetsOf(source: Source): usize {
  return source.qpOffsets;
}

export function userDataOf(source: Source): usize {
  return source.userData;
}

/** Call once a row's tiles are written. */
export function shrinkRow(encoder: Encoder, source: Source, row: i32): void {
  encoder.lookahead.addRow(sourceRow(encoder, source, row), row);
}

/** Call once every row is shrunk. The pan is in quarter samples. Returns whether the scene has changed. */
export function beginPreview(
  encoder: Encoder,
  source: Source,
  hasQpOffsets: bool,
  userDataBytes: usize,
  panX: i32,
  panY: i32,
): bool {
  const isNewScene = encoder.lookahead.finishFrame();
  source.hasQpOffsets = hasQpOffsets;
  source.hasAdaptiveOffsets = false;
  source.userDataBytes = userDataBytes;
  encoder.preview.begin(encoder, source, packVector(panX, panY));
  return isNewScene;
}

export function previewRow(encoder: Encoder, source: Source, row: i32): void {
  encoder.preview.addRow(encoder, source, row);
}

export function intraCostOf(source: Source): f64 {
  return source.intraCost;
}

export function interCostOf(source: Source): f64 {
  return source.interCost;
}

export function beginPropagation(encoder: Encoder, source: Source, seen: i32, unseen: i32): void {
  encoder.propagation.begin(encoder, source, seen, unseen);
}

/** Sets the frame's offsets unless `weight` is zero, and then moves to the frame before if `goesOn`. */
export function propagate(encoder: Encoder, source: Source, weight: f32, goesOn: bool): void {
  if (weight > 0) encoder.propagation.setOffsets(encoder, source, weight);
  if (goesOn) encoder.propagation.stepBack(encoder, source);
}
