// Tells a target from scenery. With nothing better in view, the tracker settles on any bold detail, and hops between
// them; but a detail was there a few seconds ago too.
import { type CheckedFrame, type Frame, resolveFrame } from '../../core/frame.js';
import type { Box, Track, Vector } from '../../tracker/types.js';

/** A frame is remembered this often, and the last but one is compared with. */
const MEMORY_SECONDS = 2;
/** A box is looked at in at most this many places a side, each the sum of 3×3 samples to quieten noise. */
const PLACES = 12;
const NEIGHBOURS = [0, -1, 1].flatMap((y) => [0, -1, 1].map((x) => ({ x, y })));
/** Its surroundings belong to a spot's look. In pixels. */
const MARGIN = 3;
/** Correlation takes no notice of a change in light. Above this, the box holds what it held. */
const LEAST_LIKENESS = 0.75;

/** Luma, or green. */
interface Brightness {
  samples: Uint8Array | Uint16Array;
  width: number;
  height: number;
  step: number;
}

/** The frame must be packed, at an even address. */
function brightnessOf({ bytes, planes: [plane], width, height, bitDepth }: CheckedFrame): Brightness {
  const step = plane.bytesPerPixel / (bitDepth > 8 ? 2 : 1);
  const all = new (bitDepth > 8 ? Uint16Array : Uint8Array)(
    bytes.buffer as ArrayBuffer,
    bytes.byteOffset,
    width * height * step,
  );
  return { samples: all.subarray(step > 1 ? 1 : 0), width, height, step };
}

/** The box's samples, less their mean. */
function lookOf({ samples, width, height, step }: Brightness, box: Box, shift: Vector): number[] {
  const placesAlong = (start: number, length: number, limit: number): number[] => {
    const count = Math.min(PLACES, Math.ceil(length));
    const placeOf = (index: number): number => Math.floor(start + ((index + 0.5) * length) / count);
    return Array.from({ length: count }, (_, index) => Math.max(1, Math.min(limit - 2, placeOf(index))));
  };
  const columns = placesAlong(box.x - MARGIN + Math.round(shift.x), box.width + 2 * MARGIN, width);
  const look: number[] = [];
  for (const row of placesAlong(box.y - MARGIN + Math.round(shift.y), box.height + 2 * MARGIN, height)) {
    for (const column of columns) {
      let sum = 0;
      for (const { x, y } of NEIGHBOURS) sum += samples[((row + y) * width + column + x) * step];
      look.push(sum);
    }
  }
  const mean = look.reduce((total, value) => total + value) / look.length;
  return look.map((value) => value - mean);
}

const dot = (first: number[], second: number[]): number =>
  first.reduce((sum, value, at) => sum + value * second[at], 0);

export class Scenery {
  /** The older first, each with how far the scene has moved since. */
  private readonly memories: (Brightness & { motion: Vector })[] = [];

  constructor(private readonly frameRate: number) {}

  /** Takes every frame with its track, and says whether the box holds something that was not there before. */
  isNew(frame: Frame, { box, globalMotion, frame: count }: Track): boolean {
    const current = brightnessOf(resolveFrame(frame));
    for (const { motion } of this.memories)
      [motion.x, motion.y] = [motion.x + globalMotion.x, motion.y + globalMotion.y];
    if (count % Math.ceil(MEMORY_SECONDS * this.frameRate) === 0) this.remember(current);
    if (!box) return false;

    const [past] = this.memories;
    const look = lookOf(current, box, NEIGHBOURS[0]);
    // A pixel each way allows for shake, and for errors in the motion.
    return NEIGHBOURS.every(({ x, y }) => {
      const before = lookOf(past, box, { x: x - past.motion.x, y: y - past.motion.y });
      return dot(look, before) <= LEAST_LIKENESS * Math.sqrt(dot(look, look) * dot(before, before));
    });
  }

  private remember(current: Brightness): void {
    const spare = this.memories.length === 2 ? this.memories.shift()?.samples : undefined;
    const fits = spare?.length === current.samples.length && spare.byteLength === current.samples.byteLength;
    if (fits) spare.set(current.samples);
    this.memories.push({ ...current, samples: fits ? spare : current.samples.slice(), motion: { x: 0, y: 0 } });
  }
}
