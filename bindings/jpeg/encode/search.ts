/** The most that one try moves the setting, as a factor. */
const GREATEST_LEAP = 8;

/**
 * Seeks the setting at which a size meets its goal, where size falls roughly as a power of the setting. It keeps to
 * arithmetic that every engine rounds alike, as the bytes depend on it.
 */
export class SizeSearch {
  /** The greatest setting known to give too much, and the least known not to. */
  tooFine = 0;
  coarseEnough = Infinity;
  private previous: [setting: number, size: number] | undefined;

  /** `elasticity` is the share by which the size falls as the setting grows by a small share. */
  constructor(
    public setting: number,
    private readonly least: number,
    private readonly greatest: number,
    public elasticity = 0.8,
  ) {
    this.setting = Math.max(least, Math.min(greatest, setting));
  }

  get isAtLeast(): boolean {
    return this.setting <= this.least;
  }

  /** Takes the size at the current setting and moves on. False if no untried setting could come nearer. */
  advance(size: number, goal: number): boolean {
    const { setting } = this;
    if (size > goal) this.tooFine = setting;
    else this.coarseEnough = setting;
    if (this.tooFine >= this.greatest || this.coarseEnough <= this.least) return false;
    if (this.coarseEnough < this.tooFine * 1.002) return false;

    if (this.previous) {
      const measured = roughLog(this.previous[1] / size) / roughLog(setting / this.previous[0]);
      this.elasticity = measured > 0 ? Math.max(0.02, Math.min(4, measured)) : this.elasticity / 2;
    }
    this.previous = [setting, size];
    const leap = roughExp(roughLog(size / goal) / this.elasticity);
    let next = setting * Math.max(1 / GREATEST_LEAP, Math.min(GREATEST_LEAP, leap));
    if (!(next > this.tooFine && next < this.coarseEnough)) {
      next = this.tooFine === 0 ? setting / 1.001 : Math.sqrt(this.tooFine * Math.min(this.coarseEnough, 2 * setting));
    }
    this.setting = Math.max(this.least, Math.min(this.greatest, next));
    return true;
  }
}

function roughLog(value: number): number {
  const root = Math.sqrt(Math.sqrt(value));
  return (8 * (root - 1)) / (root + 1);
}

/** The inverse of `roughLog`. */
function roughExp(value: number): number {
  const bounded = Math.max(-7, Math.min(7, value));
  const root = (8 + bounded) / (8 - bounded);
  return root * root * root * root;
}
