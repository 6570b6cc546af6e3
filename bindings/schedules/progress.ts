/** How many counters a schedule may use. */
export const COUNTERS = 256;
/** In 32-bit words: a cache line each, so that publishing one counter does not disturb the readers of another. */
const SPACING = 16;
const STOPPED = COUNTERS * SPACING;
/** Reads before sleeping. A wake-up costs both threads some microseconds; a row often arrives sooner. */
const SPINS = 2000;

export const PROGRESS_BYTES = 4 * (STOPPED + SPACING);

/** Counters wrap at 32 bits, so a stream of any length works while a target is within 2^31 of its counter. */
const reaches = (count: number, target: number): boolean => ((count - target) | 0) >= 0;

/** The counters through which stages wait for each other. They start at 0. */
export class Progress {
  private readonly words: Int32Array;

  constructor(buffer: ArrayBufferLike) {
    this.words = new Int32Array(buffer);
  }

  get stopped(): boolean {
    return Atomics.load(this.words, STOPPED) !== 0;
  }

  hasReached(counter: number, target: number): boolean {
    return reaches(Atomics.load(this.words, counter * SPACING), target);
  }

  /** Whoever sees the new count also sees everything that this thread wrote before. */
  advance(counter: number, amount: number): void {
    Atomics.add(this.words, counter * SPACING, amount);
    Atomics.notify(this.words, counter * SPACING);
  }

  /** Blocks until the counter reaches `target`, or until `stop`. For workers only. */
  waitFor(counter: number, target: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (this.hasReached(counter, target)) return;
    for (;;) {
      const count = Atomics.load(this.words, counter * SPACING);
      if (reaches(count, target) || this.stopped) return;
      Atomics.wait(this.words, counter * SPACING, count);
    }
  }

  /** Ends every wait. The counts change too, or a thread just about to sleep would miss the call. */
  stop(): void {
    Atomics.store(this.words, STOPPED, 1);
    for (let counter = 0; counter < COUNTERS; counter++) this.advance(counter, -1);
  }
}
