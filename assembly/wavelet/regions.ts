// Regions act on the coefficients, outside the coders: those that a region rests on are scaled up by a power of two,
// so their bits come planes earlier, or all the others are dropped.
import { Field } from './field';
import { allocate, Band, bandAt, bandNumbered, codedBandCount, halved, LL, reversible, rowOf } from './layout';

/** In the frame's pixels. Where regions overlap, the later one counts. */
@unmanaged
class Region {
  left: i32;
  top: i32;
  right: i32;
  bottom: i32;
  boost: i32;
}

const OUTSIDE: u8 = 0xff;

/** The boost of each coefficient of one row. */
let boosts: usize = 0;

export function allocateRegions(): void {
  boosts = allocate(bandAt(0, 1, LL).pitch);
}

/** Fills `boosts` for row `y`, each region widened by `margin` coefficients. Returns whether any region is there. */
function markRow(field: Field, band: Band, y: i32, margin: i32): bool {
  let found = false;
  memory.fill(boosts, OUTSIDE, band.width);
  for (let index = 0; index < field.regionCount; index++) {
    const region = changetype<Region>(field.regions + index * offsetof<Region>());
    if (y < (region.top >> band.shiftY) - margin || y >= <i32>halved(region.bottom, band.shiftY) + margin) continue;
    const left = max((region.left >> band.shiftX) - margin, 0);
    const right = min(<i32>halved(region.right, band.shiftX) + margin, <i32>band.width);
    if (right > left) memory.fill(boosts + left, <u8>region.boost, right - left);
    found = true;
  }
  return found;
}

/** Multiplies the regions' 9/7 coefficients by 2^boost, or with `undo` divides them. */
export function boostRegions(field: Field, undo: bool): void {
  if (reversible || field.regionCount == 0) return;
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    for (let y: u32 = 0; y < band.height; y++) {
      if (!markRow(field, band, y, 1)) continue;
      for (let x: u32 = 0, at = rowOf(band, y); x < band.width; x++, at += 4) {
        const boost = load<u8>(boosts + x);
        if (boost == OUTSIDE) continue;
        const gain = <f32>(1 << (<i32>boost));
        store<f32>(at, undo ? load<f32>(at) / gain : load<f32>(at) * gain);
      }
    }
  }
}

/** Zeroes every coefficient that no pixel of a region depends on. */
export function dropBackground(field: Field): void {
  // The synthesis filters reach one coefficient (5/3) or two (9/7) a level, which adds up to twice that.
  const reach = reversible ? 1 : 2;
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    for (let y: u32 = 0; y < band.height; y++) {
      markRow(field, band, y, band.level == 1 ? reach : 2 * reach);
      for (let x: u32 = 0, at = rowOf(band, y); x < band.width; x++, at += 4) {
        if (load<u8>(boosts + x) == OUTSIDE) store<u32>(at, 0);
      }
    }
  }
}
