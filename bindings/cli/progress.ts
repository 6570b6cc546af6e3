import { isInteractive, showStatus } from './terminal.js';
import { formatBitrate, formatDuration, formatSpeed } from './units.js';

const REFRESH_MILLISECONDS = 200;

/** Counts frames, and shows how far a command has come when standard error is a terminal. */
export class Progress {
  frames = 0;
  private readonly start = performance.now();
  private lastShown = -Infinity;

  constructor(private readonly expectedFrames: number | undefined) {}

  get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  /** One more frame is done. */
  advance(bitrate?: (frames: number) => number): void {
    this.frames++;
    if (!isInteractive() || performance.now() - this.lastShown < REFRESH_MILLISECONDS) return;
    this.lastShown = performance.now();
    const { frames, expectedFrames } = this;
    const speed = frames / this.seconds;
    const total = expectedFrames && Math.max(frames, expectedFrames);
    const parts = [
      total ? `frame ${frames} of ${total}` : `frame ${frames}`,
      formatSpeed(speed),
      bitrate && formatBitrate(bitrate(frames)),
      total && `${formatDuration((total - frames) / speed)} left`,
    ];
    showStatus(parts.filter(Boolean).join(', '));
  }
}
