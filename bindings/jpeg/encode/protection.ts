// Small targets: how many to protect, and restoring their peaks after quantisation.
import type { Coder } from './coder.js';
import { clamp } from './quantisation.js';

/** The module's list holds no more than the greatest. */
const LEAST_TARGETS = 12;
const MAX_TARGETS = 1024;
/** One target is protected for this much of the budget or, without one, of the picture. */
const BYTES_PER_TARGET = 32;
const PIXELS_PER_TARGET = 800;

export class Protection {
  /** Whether the latest pass left one of the most prominent targets outside its bounds. */
  failed = false;
  /** How many of the best targets are protected. */
  private readonly count: number;
  private readonly leastTolerance: number;

  /** The coder has transformed every strip. */
  constructor(private readonly coder: Coder) {
    const { source, maxBytes, precision } = coder.settings;
    const wanted = Math.min(
      (source.width * source.height) / PIXELS_PER_TARGET,
      (maxBytes ?? Infinity) / BYTES_PER_TARGET,
    );
    const unit = precision === 8 ? 16 : coder.stretch;
    this.count = coder.stages.findTargets(clamp(Math.floor(wanted), LEAST_TARGETS, MAX_TARGETS), unit);
    // Anything nearer than half a unit rounds to the very value.
    this.leastTolerance = Math.max(1, unit * 0.45);
  }

  /** Follows the strip's quantisation. */
  restore(strip: number): void {
    if (strip === 0) this.failed = false;
    const kept = this.coder.stages.protectStrip(strip, this.count, this.leastTolerance);
    this.failed ||= kept < Math.min(this.count, LEAST_TARGETS);
  }
}
