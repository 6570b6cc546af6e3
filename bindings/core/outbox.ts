/**
 * Stands between a codec's work and its caller. Callbacks run once the work is done, so they cannot disturb it. If one
 * throws, the call fails with that error, and the next call returns its packets or frames: none is lost.
 */
export class Outbox<Item> {
  private held: Item[] = [];
  private readonly notices: (() => void)[] = [];
  private failure: { error: unknown } | undefined;

  /** Calls `callback` at the next `deliver`. */
  tell<Value>(callback: ((value: Value) => void) | undefined, value: Value): void {
    if (callback) this.notices.push(() => callback(value));
  }

  /** Makes the next `deliver` throw. The first error counts. */
  fail(error: unknown): void {
    this.failure ??= { error };
  }

  /** Ends a call whose work gave `items`. */
  deliver(items: Item[]): Item[] {
    const due = this.held.length > 0 ? this.held.concat(items) : items;
    this.held = [];
    let { failure } = this;
    this.failure = undefined;
    for (const notice of this.notices.splice(0)) {
      try {
        notice();
      } catch (error) {
        failure ??= { error };
      }
    }
    if (!failure) return due;
    this.held = due.concat(this.held);
    throw failure.error;
  }
}
