import type { Packet } from './packet.js';

/** Times packets. Times are worked out from a count of frames, so that rounding does not build up. */
export class FrameClock {
  /** The last timestamp that a frame brought, and how many frames have gone by since. */
  private start = 0;
  private frames = 0;

  constructor(private readonly frameRate: number) {}

  tick(given: number | undefined): Pick<Packet, 'timestamp' | 'duration'> {
    if (given !== undefined) [this.start, this.frames] = [given, 0];
    const elapsed = (frames: number): number => Math.round((frames * 1e6) / this.frameRate);
    const frames = this.frames++;
    return { timestamp: this.start + elapsed(frames), duration: elapsed(frames + 1) - elapsed(frames) };
  }
}
