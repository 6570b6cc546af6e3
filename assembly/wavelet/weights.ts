// What a unit of each band is worth in the picture, so that one bit plane means one squared error everywhere.
import { Band, bandAt, bandNumbered, codedBandCount, HH, HL, LH, LL } from './layout';

/** Lengths of the 9/7 synthesis functions along one axis: low-pass after 0 to 6 splits, high-pass after 1 to 6. */
const LOW_NORMS = memory.data<f32>([1, 1.1398, 1.3417, 1.5584, 1.7969, 2.0674, 2.3772]);
const HIGH_NORMS = memory.data<f32>([0.8873, 0.9835, 1.1722, 1.3703, 1.5832, 1.8224]);
/** The same for the three components that RGB becomes, and for alpha. */
const COLOR_NORMS = memory.data<f32>([0.5774, 0.7071, 0.4082, 1]);
/** What one 9/7 split multiplies a flat signal by. */
const FLAT_GAIN: f32 = 1.230174105;
/** The finest quantiser step is half a sample value. */
const STEPS_PER_UNIT: f32 = 2;

/** How often an axis (`HL` across, `LH` down) has been split by `level`. An axis of one sample is left alone. */
export function splitCount(component: i32, level: i32, axis: i32): i32 {
  for (; level > 0; level--) {
    const high = bandAt(component, level, axis);
    if (axis == HL ? high.width : high.height) break;
  }
  return level;
}

function normAlong(band: Band, axis: i32): f32 {
  if (band.orientation & axis) return load<f32>(HIGH_NORMS + 4 * (band.level - 1));
  return load<f32>(LOW_NORMS + 4 * splitCount(band.component, band.level, axis));
}

/** The gain of a flat picture in the 9/7 low band that lies so many levels across and down. */
export function flatGain(component: i32, across: i32, down: i32): f32 {
  let gain: f32 = 1;
  for (let splits = splitCount(component, across, HL) + splitCount(component, down, LH); splits > 0; splits--) {
    gain *= FLAT_GAIN;
  }
  return gain;
}

/** The 5/3 norms, rounded to powers of two. Luma counts for more than the two differences that RGB leaves. */
function floorOf(band: Band, isRgb: bool): i32 {
  const depth = band.orientation == LL ? band.level : band.level - (band.orientation == HH ? 2 : 1);
  return max(depth, 0) + i32(isRgb && band.component == 0);
}

export function weighBands(isReversible: bool, isRgb: bool): void {
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    const color: f32 = isRgb ? load<f32>(COLOR_NORMS + 4 * band.component) : 1;
    band.weight = normAlong(band, HL) * normAlong(band, LH) * color * STEPS_PER_UNIT;
    band.floor = isReversible ? floorOf(band, isRgb) : 0;
  }
}
