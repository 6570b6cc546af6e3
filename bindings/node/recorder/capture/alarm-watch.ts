// Decides from the tracker's results when an alarm starts and ends.
import type { CaptureMessage, Sighting } from '../messages.js';
import type { AlarmSettings } from '../settings.js';

/** A glint or a burst of noise lasts for fewer. */
const CONFIRMING_FRAMES = 3;

export class AlarmWatch {
  /** The times of the footage that the latest alarm asks for. */
  wanted = { from: -Infinity, to: -Infinity };
  private isRaised = false;
  private lastMove = -Infinity;
  private sightings = 0;

  constructor(
    private readonly settings: AlarmSettings,
    private readonly post: (message: CaptureMessage) => void,
  ) {}

  see({ box, confidence, state, isNew }: Sighting, time: number): void {
    const { preRoll, postRoll, still } = this.settings;
    const isSeen = state === 'tracking';
    this.sightings = isSeen && isNew ? this.sightings + 1 : 0;
    if (this.sightings >= CONFIRMING_FRAMES) this.lastMove = time;
    if (box && isSeen && (this.isRaised ? time - this.lastMove < still : this.lastMove === time)) {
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
}
