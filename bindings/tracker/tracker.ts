import { checkOption } from '../core/checks.js';
import { Closable } from '../core/closable.js';
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { FrameIntake } from '../core/frame-intake.js';
import type { FrameInput } from '../core/web-types.js';
import { checkBox, checkSize, TrackerEngine, type TrackerExports, trackerModule } from './engine.js';
import type { Track, TrackerOptions, TrackOptions } from './types.js';

/** Finds and follows one target, on the caller's thread. */
export class Tracker extends Closable {
  #running: { engine: TrackerEngine; exports: TrackerExports } | undefined;
  readonly #intake = new FrameIntake();

  private constructor(engine: TrackerEngine, exports: TrackerExports) {
    super();
    this.#running = { engine, exports };
  }

  static async create(options: TrackerOptions): Promise<Tracker> {
    checkOption.object('options', options, ['width', 'height', 'box', 'module']);
    checkSize(options);
    const wasm = await trackerModule.instantiate(options.module);
    return new Tracker(new TrackerEngine(wasm, options), wasm.exports);
  }

  /** Takes the next frame, of any format and depth. A refused frame leaves the tracker as it was. */
  track(frame: FrameInput, options: TrackOptions = {}): Promise<Track> {
    return this.#intake.take(frame, (samples) => this.#track(samples, options));
  }

  /** Lets go of the memory. Calling it again does nothing. */
  close(): void {
    this.#running = undefined;
  }

  async #track(frame: Frame, options: TrackOptions): Promise<Track> {
    if (!this.#running) throw new CodecError('closed', 'the tracker is closed');
    const { engine, exports } = this.#running;
    checkOption.object('options', options, ['box']);
    exports.track(...engine.load(0, engine.check(frame), checkBox(options.box, engine)));
    return engine.read(0);
  }
}
