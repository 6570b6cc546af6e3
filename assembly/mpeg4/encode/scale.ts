// A *scale* is a quantiser that need not be whole. Its nearest legal value quantises, and the scale itself sets the
// price of a bit, which gives rate control fine steps, and a way on past quantiser 31.
import { Job } from './context';

export const MAX_QUANTISER = 31;
export const MAX_SCALE: f32 = 90;

/** 2^(−n/6). */
const SIXTHS = memory.data<f32>([1, 0.890899, 0.793701, 0.707107, 0.629961, 0.561231]);


@inline
export function quantiserOf(scale: f32): i32 {
  return min(<i32>(scale + 0.5), MAX_QUANTISER);
}

/** Whether the maps may change the scale of any of `count` macroblocks. Most rows have nothing in them. */
export function isMapped(job: Job, first: i32, count: i32): bool {
  if (!job.hasMaps) return false;
  let marks = i32x4.splat(0);
  for (let at = first; at < first + count; at += 16) {
    marks = v128.or(marks, v128.or(v128.load(job.regionMap + at), v128.load(job.offsetMap + at)));
  }
  return v128.any_true(marks);
}

/** A macroblock's scale, in a frame that has maps. */
export function mappedScale(job: Job, frameScale: f32, macroblock: i32): f32 {
  const finer = -(<i32>load<i8>(job.regionMap + macroblock));
  const scale = (frameScale * load<f32>(SIXTHS + 4 * (finer % 6))) / <f32>(1 << (finer / 6));
  return min<f32>(max<f32>(scale + <f32>load<i8>(job.offsetMap + macroblock), 1), max<f32>(frameScale, 31));
}
