/** What the ring needs of a `Runner`. */
interface Stoppable {
  throwIfStopped(): void;
}

interface Entry<Result> {
  /** Never rejects. */
  settled: Promise<void>;
  outcome?: PromiseSettledResult<Result>;
}

/** A bounded ring of jobs in flight. It takes calls in order, holds the caller back, and gives results in order. */
export class JobRing<Result> {
  private readonly inFlight: Entry<Result>[] = [];
  private started = 0;
  /** A failed job leaves a hole in the stream, so every later call fails too. */
  private failure: PromiseRejectedResult | undefined;
  private lastCall: Promise<unknown> = Promise.resolve();

  /** With one slot, each `push` returns its own result. */
  constructor(
    private readonly runner: Stoppable,
    readonly slots: number,
  ) {}

  /**
   * Calls `start` once the earlier calls have settled. It fills the free slot, runs job number `index`, and promises
   * the result; the slot is taken until then. If it throws, this call alone fails and uses up neither slot nor number.
   * Resolves, when there is a free slot again, to the results that are ready.
   */
  push(start: (slot: number, index: number) => Promise<Result>): Promise<Result[]> {
    return this.inTurn(() => {
      this.track(start(this.started % this.slots, this.started));
      this.started++;
      return this.collect(this.slots - 1);
    });
  }

  /** Resolves to all the results still to come from earlier calls. */
  drain(): Promise<Result[]> {
    return this.inTurn(() => this.collect(0));
  }

  private inTurn(call: () => Promise<Result[]>): Promise<Result[]> {
    const results = this.lastCall.then(() => {
      this.runner.throwIfStopped();
      if (this.failure) throw this.failure.reason;
      return call();
    });
    const ignore = (): void => undefined;
    this.lastCall = results.then(ignore, ignore);
    return results;
  }

  /** A job may fail while no call is waiting for it, which must not be an unhandled rejection. */
  private track(result: Promise<Result>): void {
    const entry: Entry<Result> = {
      settled: Promise.allSettled([result]).then(([outcome]) => void (entry.outcome = outcome)),
    };
    this.inFlight.push(entry);
  }

  /** Takes the finished jobs from the front, and waits for more while over `most` are in flight. */
  private async collect(most: number): Promise<Result[]> {
    const results: Result[] = [];
    while (this.inFlight.length > most || this.inFlight[0]?.outcome) {
      const { outcome, settled } = this.inFlight[0];
      if (!outcome) await settled;
      else if (outcome.status === 'rejected') throw (this.failure = outcome).reason;
      else {
        results.push(outcome.value);
        this.inFlight.shift();
      }
    }
    return results;
  }
}
