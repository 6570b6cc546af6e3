/** How many counters a schedule may use. */
export const COUNTERS = 256;
/** In 32-bit words: a cache line each, so that publishing one counter does not disturb the readers of another. */
const SPACING = 16;
/** The word after a counter: the least count that a sleeping thread wants. Threads sleep on this word. */
const ALARM = 1;
/** How far ahead an alarm is put when it has rung. */
const FAR = 2 ** 30;
const STOPPED = COUNTERS * SPACING;
/** Reads before sleeping. A wake-up can cost both threads tens of microseconds; a row often arrives sooner. */
const SPINS = 10_000;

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
    const count = Atomics.add(this.words, counter * SPACING, amount) + amount;
    if (reaches(count, Atomics.load(this.words, counter * SPACING + ALARM))) this.ring(counter, count);
  }

  /** Takes the next of `count` numbers, of which the counter stands at `from` before the first. Else returns `count`. */
  claim(counter: number, from: number, count: number): number {
    for (;;) {
      const seen = Atomics.load(this.words, counter * SPACING);
      const taken = (seen - from) | 0;
      if (taken >= count) return count;
      if (Atomics.compareExchange(this.words, counter * SPACING, seen, seen + 1) === seen) return taken;
    }
  }

  /** Blocks until the counter reaches `target` or, if that takes a sleep, `wakeAt`; or until `stop`. For workers only. */
  waitFor(counter: number, target: number, wakeAt: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (this.hasReached(counter, target)) return;
    this.sleep(counter, wakeAt);
  }

  /** The same with no spinning, and for at most about `milliseconds`. */
  sleep(counter: number, wakeAt: number, milliseconds = Infinity): void {
    const index = counter * SPACING + ALARM;
    for (;;) {
      // Read before the count: a ring after this changes the word, so neither call below can miss it.
      const alarm = Atomics.load(this.words, index);
      if (this.hasReached(counter, wakeAt) || this.stopped) return;
      if (!reaches(wakeAt, alarm)) Atomics.compareExchange(this.words, index, alarm, wakeAt);
      else if (Atomics.wait(this.words, index, alarm, milliseconds) === 'timed-out') return;
    }
  }

  /** Ends every wait. */
  stop(): void {
    Atomics.store(this.words, STOPPED, 1);
    for (let counter = 0; counter < COUNTERS; counter++) {
      this.ring(counter, Atomics.load(this.words, counter * SPACING + ALARM));
    }
  }

  /** Wakes all who sleep on a counter. Those who want more set the alarm again. */
  private ring(counter: number, count: number): void {
    Atomics.store(this.words, counter * SPACING + ALARM, count + FAR);
    Atomics.notify(this.words, counter * SPACING + ALARM);
  }
}
