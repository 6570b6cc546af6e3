import { Box } from './geometry';
import { List } from './layout';

export const enum Kind {
  Dark = -1,
  Moving = 0,
  Bright = 1,
}

/** Something in one frame that could be a target. */
@unmanaged
export class Sighting extends Box {
  kind: Kind;
  /** For a spot, its contrast over the clutter around it; for a moving area, how many samples changed. */
  salience: f64;
  /** It has edges sharper than a lens gives, and the shape of strokes. */
  looksDrawn: bool;
  /** It has such edges, but is solid. */
  isCrisp: bool;
}

export function weakestOf(sightings: List<Sighting>): i32 {
  let weakest = 0;
  for (let i = 1; i < sightings.length; i++) {
    if (sightings.at(i).salience < sightings.at(weakest).salience) weakest = i;
  }
  return weakest;
}

/** Makes room in a full list by dropping its least salient entry, unless that is better than `salience`. */
export function makeRoom(sightings: List<Sighting>, salience: f64): bool {
  if (sightings.length < sightings.capacity) return true;
  const weakest = weakestOf(sightings);
  if (sightings.at(weakest).salience >= salience) return false;
  sightings.remove(weakest);
  return true;
}
