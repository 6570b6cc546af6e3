// Watches the whole picture for things that could be targets. A look costs more than following does, so it is taken
// only when asked for.
import { Candidate, Candidates } from './candidates';
import { GlobalMotion } from './global-motion';
import { List, take } from './layout';
import { MoverFinder } from './movers';
import { Outline } from './outline';
import { Pyramid } from './pyramid';
import { Sighting } from './sighting';
import { SpotFinder } from './spots';

/** Sightings further apart than this many frames cannot be linked. */
const LONGEST_GAP = 8;


@unmanaged
export class Lookout {
  /** 0 if this frame has been looked at. */
  framesSinceLook: i32;
  private spotFinder: SpotFinder;
  private moverFinder: MoverFinder;
  private linked: Candidates;

  init(pyramid: Pyramid, outline: Outline): Lookout {
    this.spotFinder = take<SpotFinder>().init(pyramid, outline);
    this.moverFinder = take<MoverFinder>().init(pyramid);
    this.linked = take<Candidates>().init();
    return this;
  }

  get candidates(): List<Candidate> {
    return this.linked.list;
  }

  get movers(): List<Sighting> {
    return this.moverFinder.movers;
  }

  startFrame(motion: GlobalMotion): void {
    this.moverFinder.addMotion(motion.x, motion.y);
    this.linked.advance(motion);
    if (this.framesSinceLook < LONGEST_GAP) this.framesSinceLook++;
    else this.candidates.length = 0;
  }

  /** Brings the candidates up to date, at most once a frame. */
  look(): void {
    if (this.framesSinceLook == 0) return;
    this.framesSinceLook = 0;
    this.spotFinder.find();
    this.moverFinder.find();
    this.linked.update(this.spotFinder.spots, this.movers);
  }
}
