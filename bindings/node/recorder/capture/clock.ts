// Gives each frame its time of day.

/** How far a live frame's time may be from its arrival. Within this, frames stay evenly spaced. */
const TOLERANCE = 500_000;
/** A clock that is ahead loses at most this share of each step. */
const MOST_SQUEEZE = 0.25;
/** Footage that ends later than this is not waited for: some clock was wrong. */
export const MOST_LEAD = 60e6;
/** How long frames are waited for is averaged, so that one hiccup does not make a burst look like a camera. */
const AVERAGED_FRAMES = 32;
const MOST_WAITED_STEPS = 4;
const LEAST_SETBACK = 5e6;

export const now = (): number => 1000 * Date.now();

export interface Arrival {
  time: number;
  /** By a clock that is never set. */
  steadyTime: number;
  /** How long the frame was waited for. */
  waited: number;
}

export class CameraClock {
  /** Kept apart, so that fractions of a microsecond add up. */
  private origin = 0;
  private elapsed = 0;
  private usualWait = 0;
  private lastArrival: Arrival | undefined;

  /** The time of a source's first frame. */
  start(time: number): number {
    this.lastArrival = undefined;
    this.elapsed = 0;
    return (this.origin = time);
  }

  /** The time of a frame that its source puts `step` after the last. A live one is also held to its arrival. */
  next(step: number, arrival?: Arrival): number {
    this.elapsed += step;
    if (arrival) this.follow(step, arrival);
    return this.origin + Math.round(this.elapsed);
  }

  private follow(step: number, arrival: Arrival): void {
    const last = this.lastArrival ?? arrival;
    const setback = arrival.steadyTime - last.steadyTime - (arrival.time - last.time);
    if (setback > LEAST_SETBACK) this.origin -= Math.round(setback);
    this.lastArrival = arrival;
    this.usualWait += (Math.min(arrival.waited, MOST_WAITED_STEPS * step) - this.usualWait) / AVERAGED_FRAMES;

    const lead = this.origin + this.elapsed - arrival.time;
    if (lead < -TOLERANCE) this.elapsed -= lead + TOLERANCE;
    // Frames that come in a burst were taken earlier, and say nothing about the camera's clock.
    else if (lead > TOLERANCE && this.usualWait > step / 2)
      this.elapsed -= Math.min(lead - TOLERANCE, MOST_SQUEEZE * step);
  }
}
