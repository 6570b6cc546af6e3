// Puts frames in coding order. A group is a P frame and the B frames before it, which halve the gap again and again:
//
//   display order   0  1  2  3  4        coding order   4  2  1  3
//   type            P  B  B  B  P        depth          0  1  2  2
//
// No group reaches across a key frame or a change of scene.
import type { Settings } from './options.js';

/** A frame that has come in. */
export interface Arrival {
  /** Its number in display order, and that since the last key frame. */
  time: number;
  age: number;
  isKey: boolean;
  isPeriodic: boolean;
  isNewScene: boolean;
  intraCost: number;
  interCost: number;
}

/** A frame and its place in its group. */
export interface Placed<Frame extends Arrival> {
  frame: Frame;
  depth: number;
  isReference: boolean;
  qpOffset: number;
  groupFrames: number;
  /** For a B frame, the times of the pictures that it predicts from. */
  between?: [number, number];
}

/** A group ends once its frames have brought this much that is new, in frames' worth. */
const MAX_NOVELTY = 2.6;

function groupLength(frames: Arrival[], most: number): number {
  if (frames[0].isKey || frames[0].isNewScene) return 1;
  let [length, novelty] = [0, 0];
  for (const frame of frames.slice(0, most)) {
    novelty += frame.interCost / frame.intraCost;
    if (length > 0 && (frame.isKey || frame.isNewScene)) return length;
    // Halves that are not equal would want weighted prediction, so only a power of two is cut short.
    if (length > 0 && novelty > MAX_NOVELTY) return 1 << (31 - Math.clz32(length));
    length++;
  }
  return length;
}

/** The fewer frames inherit from a frame, the coarser it is. Where the look-ahead adapts QP, that does part of it. */
export function qpOffsetOf(settings: Settings, isKey: boolean, depth: number, isReference: boolean): number {
  if (isKey) return settings.gop === 1 ? 0 : settings.adaptsQp ? -1 : -3;
  if (depth === 0) return 0;
  if (settings.adaptsQp) return isReference ? 1 : 2;
  return (isReference ? 2 : 3) + depth;
}

/** Takes the next group from the front of `frames`, and returns it in coding order. */
export function takeGroup<Frame extends Arrival>(frames: Frame[], settings: Settings): Placed<Frame>[] {
  const group = frames.splice(0, groupLength(frames, settings.groupFrames));
  const place = (frame: Frame, depth: number, isReference: boolean): Placed<Frame> => {
    const qpOffset = qpOffsetOf(settings, frame.isKey, depth, isReference);
    return { frame, depth, isReference, qpOffset, groupFrames: group.length };
  };
  const before = group[0].time - 1;
  const halve = (first: number, last: number, depth: number): Placed<Frame>[] => {
    if (last - first < 2) return [];
    const middle = Math.floor((first + last) / 2);
    return [
      { ...place(group[middle - before - 1], depth, last - first > 2), between: [first, last] },
      ...halve(first, middle, depth + 1),
      ...halve(middle, last, depth + 1),
    ];
  };
  return [place(group[group.length - 1], 0, true), ...halve(before, before + group.length, 1)];
}
