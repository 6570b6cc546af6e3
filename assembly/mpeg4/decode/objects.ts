// The objects layout (docs/mpeg4-objects.md). Each object's VOPs are ordinary ones by the time they come here, so all
// that it takes is a second set of references, and putting the two pictures together.
//
//   arena:  … cropped picture │ the target's macroblocks │ its two pictures │ shape │ input
import { alignUp, arenaStart, fence, FENCE_BYTES } from '../../common/arena';
import { READER_SLACK } from '../../common/bit-reader';
import { copyMacroblock } from './compensate';
import { fillPlane } from './fill';
import { cursor, layer, vop } from './state';

const GREY: u8 = 128;

/** The references of the object that `layer` does not hold. */
@unmanaged
class Parked {
  macroblocks: usize;
  past: usize;
  latest: usize;
  isBackground: bool;
  /** A byte for each macroblock, 1 where it is the target's. The caller fills it. */
  shape: usize;
  start: usize;
}

const parked = changetype<Parked>(memory.data(offsetof<Parked>(), 16));

/** After `layOut`. Returns where a VOP's bytes are to go now. */
export function layOutObjects(): usize {
  const pictureBytes = layer.cropped - FENCE_BYTES - layer.bidirectional;
  parked.start = alignUp(layer.input);
  parked.macroblocks = parked.start + layer.macroblocks - arenaStart();
  parked.past = fence(parked.start + layer.predictors - FENCE_BYTES - arenaStart());
  parked.latest = fence(parked.past + pictureBytes);
  parked.shape = fence(parked.latest + pictureBytes);
  parked.isBackground = false;
  layer.input = alignUp(fence(parked.shape + layer.count)) + READER_SLACK;
  return layer.input;
}

/** After `clearReferences`: the same for the target. */
export function clearTargetReferences(): void {
  memory.fill(parked.start, 0, parked.past - parked.start);
  memory.fill(parked.latest, GREY, 384 * layer.count);
}

export function shapeMap(): usize {
  return parked.shape;
}

/** Chooses whose VOPs are decoded. */
export function selectObject(isTarget: bool): void {
  if (isTarget == parked.isBackground) return;
  parked.isBackground = isTarget;
  const macroblocks = layer.macroblocks;
  const past = layer.past;
  const latest = layer.latest;
  layer.macroblocks = parked.macroblocks;
  layer.past = parked.past;
  layer.latest = parked.latest;
  parked.macroblocks = macroblocks;
  parked.past = past;
  parked.latest = latest;
}

/** Returns a picture of the objects asked for. With no background it is grey; with no target, its place is filled in. */
export function composeObjects(showsBackground: bool, showsTarget: bool): usize {
  selectObject(false);
  // The layout has no B-VOPs, so their picture is free.
  const picture = (vop.target = layer.bidirectional);
  if (showsBackground) memory.copy(picture, layer.latest, 384 * layer.count);
  else memory.fill(picture, GREY, 384 * layer.count);
  if (showsTarget) {
    for (let index: u32 = 0; index < layer.count; index++) {
      if (!load<u8>(parked.shape + index)) continue;
      cursor.moveTo(index);
      copyMacroblock(parked.latest);
    }
  } else {
    const cb = picture + layer.lumaBytes;
    fillPlane(picture, parked.shape, layer.columns, layer.rows, 16);
    fillPlane(cb, parked.shape, layer.columns, layer.rows, 8);
    fillPlane(cb + layer.chromaBytes, parked.shape, layer.columns, layer.rows, 8);
  }
  return picture;
}
