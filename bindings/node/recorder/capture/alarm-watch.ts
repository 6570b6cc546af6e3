// Decides from the tracker's results when an alarm starts and ends.
import type { Track, Vector } from '../../../tracker/types.js';
import type { CaptureMessage } from '../messages.js';
import type { AlarmSettings } from '../settings.js';

/** A glint or a burst of noise lasts for fewer. */
const CONFIRMING_FRAMES = 3;
/** What the tracker finds in its first frames was there all along, unless it moves. */
const SETTLING_FRAMES = 25;
/** A target has moved once it is this far from where it rested: in pixels, and as a share of its size. */
const LEAST_MOVE = { pixels: 3, share: 0.25 };
/** The resting place follows the target by this share a frame, so that errors in global motion do not add up. */
const CREEP = 0.01;

export class AlarmWatch {
  /** The times of the footage that the latest alarm asks for. */
  wanted = { from: -Infinity, to: -Infinity };
  private isRaised = false;
  private restingPlace: Vector | undefined;
  private lastMove = -Infinity;
  private sightings = 0;

  constructor(
    private readonly settings: AlarmSettings,
    private readonly post: (message: CaptureMessage) => void,
  ) {}

  see(track: Track, time: number): void {
    const { box, confidence } = track;
    const { preRoll, postRoll, still } = this.settings;
    if (this.hasMoved(track)) this.lastMove = time;
    this.sightings = track.state === 'tracking' && time - this.lastMove < still ? this.sightings + 1 : 0;
    if (box && this.sightings >= (this.isRaised ? 1 : CONFIRMING_FRAMES)) {
      this.wanted = { from: this.isRaised ? this.wanted.from : time - preRoll, to: time + postRoll };
      const { x, y, width, height } = box;
      if (!this.isRaised)
        this.post({ type: 'alarm', time, box: [x, y, width, height], confidence, from: time - preRoll });
      this.isRaised = true;
    } else if (time > this.wanted.to) {
      this.end(time);
    }
  }

  /** No more frames follow `time`. */
  end(time: number): void {
    const { to } = this.wanted;
    if (this.isRaised) this.post({ type: 'alarm-end', time: to - this.settings.postRoll, to: Math.min(to, time) });
    this.isRaised = false;
  }

  /** Against the scene. A target that turns up where there was none has moved too. */
  private hasMoved({ box, state, frame, globalMotion }: Track): boolean {
    const last = this.restingPlace;
    const place = last && { x: last.x + globalMotion.x, y: last.y + globalMotion.y };
    this.restingPlace = place;
    if (!box || state !== 'tracking') return false;
    const centre = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    this.restingPlace = centre;
    if (!place) return frame >= SETTLING_FRAMES;
    const [right, down] = [centre.x - place.x, centre.y - place.y];
    if (Math.hypot(right, down) > Math.max(LEAST_MOVE.pixels, LEAST_MOVE.share * Math.min(box.width, box.height)))
      return true;
    this.restingPlace = { x: place.x + CREEP * right, y: place.y + CREEP * down };
    return false;
  }
}
