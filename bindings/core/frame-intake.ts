import type { Frame } from './frame.js';
import { isWebImage, readFrame } from './web-frames.js';
import type { FrameInput } from './web-types.js';

/** Keeps a codec's calls in order, although a browser's picture takes a while to read and a plain frame does not. */
export class FrameIntake {
  /** Settles once the last call that had to wait has been passed on. */
  private waiting: Promise<unknown> | undefined;
  /** Fresh memory for each `VideoFrame` would cost more than the copy. */
  private spare: Uint8Array | undefined;

  constructor(private readonly options: { keepsAlpha?: boolean } = {}) {}

  /** Calls `use` with the input as a frame, whose bytes last until its promise settles. */
  take<Result>(input: FrameInput, use: (frame: Frame) => Promise<Result>): Promise<Result> {
    if (!isWebImage(input)) return this.inTurn(() => use(input));
    let lent: Uint8Array | undefined;
    const allocate = (bytes: number): Uint8Array => {
      lent = this.spare?.length === bytes ? this.spare : new Uint8Array(bytes);
      this.spare = undefined;
      return lent;
    };
    return this.after(readFrame(input, { ...this.options, allocate }), use).finally(() => (this.spare ??= lent));
  }

  /** Makes a call after those before it: at once, unless a picture is being read. */
  inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.waiting ? this.after(Promise.resolve(), call) : call();
  }

  private after<Value, Result>(value: Promise<Value>, use: (value: Value) => Promise<Result>): Promise<Result> {
    // Wrapped, so that the next call waits for this one's start and not for its end.
    const started = Promise.allSettled([this.waiting, value]).then(async () => ({ result: use(await value) }));
    const waiting = (this.waiting = Promise.allSettled([started]).then(() => {
      if (this.waiting === waiting) this.waiting = undefined;
    }));
    return started.then(({ result }) => result);
  }
}
