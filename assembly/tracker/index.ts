import { arenaStart } from '../common/arena';
import { Box } from './geometry';
import { FIXED_BYTES, layoutEnd, startLayout, take } from './layout';
import { rgbToLuma16, rgbToLuma8 } from './luma';
import { Tracker } from './tracker';

/** What the caller and the tracker tell each other about one frame: eight doubles. */
@unmanaged
class Report extends Box {
  state: f64;
  confidence: f64;
  motionX: f64;
  motionY: f64;
}

/** The memory that must exist before `create`. */
export function fixedEnd(): usize {
  return arenaStart() + FIXED_BYTES;
}

/** Returns the end of the memory that must exist before `track`. */
export function create(width: i32, height: i32): usize {
  startLayout();
  take<Tracker>().init(width, height);
  return layoutEnd();
}

/** `pixels` have no gaps, and are overwritten if they are RGB. A box in `report` names the target. */
export function track(report: Report, pixels: usize, count: usize, channels: usize, hasBytes: bool): void {
  const tracker = changetype<Tracker>(arenaStart());
  if (channels > 1) {
    if (hasBytes) rgbToLuma8(pixels, count, channels);
    else rgbToLuma16(pixels, count, channels);
  }
  tracker.track(pixels, hasBytes, report);
  report.copy(tracker.pursuit.follower.box);
  report.state = tracker.pursuit.state;
  report.confidence = tracker.pursuit.confidence;
  report.motionX = tracker.motion.x;
  report.motionY = tracker.motion.y;
}
