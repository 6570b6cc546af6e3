import { checkOption } from '../core/checks.js';
import { Closable } from '../core/closable.js';
import { CodecError } from '../core/errors.js';
import type { CheckedFrame, Frame } from '../core/frame.js';
import { FrameIntake } from '../core/frame-intake.js';
import { Outbox } from '../core/outbox.js';
import type { Packet } from '../core/packet.js';
import type { Region } from '../core/region.js';
import { checkTargetStrength, type TargetStrength, withStrength } from '../core/region-strength.js';
import type { FrameInput } from '../core/web-types.js';
import { JobRing } from '../schedules/ring.js';
import type { Runner } from '../schedules/runner.js';
import { SCHEDULE_OPTION_KEYS, type ScheduleOptions, startRunner } from '../schedules/start.js';
import { checkBox, checkSize, TrackerEngine, type TrackerExports, trackerModule } from './engine.js';
import type { Track, TrackerOptions, TrackOptions, Vector } from './types.js';

/** A frame being coded, one being tracked, and two for when coding takes longer. */
const PIPELINE_SLOTS = 4;
/** Pixels added on each side of the box: a target's faint edges lie outside it, and the loop filter reaches three in. */
const MARGIN = 4;

/** What a `TrackingEncoder` needs of a codec. `H264Encoder` and `Mpeg4Encoder` fit as they are. */
export interface RegionCoder {
  /** The frame's buffer is reused once the promise settles. */
  encode(frame: Frame, options: { keyFrame: boolean; regions: Region[]; globalMotion: Vector }): Promise<Packet[]>;
  flush(): Promise<Packet[]>;
  close(): void;
  /** Anything but `single` says that it codes on workers. By default the tracker then takes none for itself. */
  readonly schedule?: string;
  /** What the strength `auto` gives a small target. Default 0.7. */
  readonly smallTargetStrength?: number;
}

export interface TrackingEncoderOptions extends TrackerOptions, ScheduleOptions<'pipeline'> {
  /** From 0 to 1; `area` for a share of the rate that follows from the target's area; or the stronger default, `auto`. */
  strength?: TargetStrength;
  /** Given each frame's result, just before the frame is coded. */
  onTrack?: (track: Track) => void;
}

interface TrackedFrame {
  frame: Frame;
  keyFrame: boolean;
  track: Track;
}

interface Running {
  runner: Runner<TrackerExports, 'pipeline'>;
  engine: TrackerEngine;
  ring: JobRing<TrackedFrame>;
  /** For each slot, the frame that waits for its result. */
  copies: Uint8Array[];
}

/** Puts a tracker in front of an encoder, which then spends its bits on the target. */
export class TrackingEncoder extends Closable {
  /** With `pipeline`, the tracker runs on a worker, a few frames ahead of the coder. */
  readonly schedule: 'single' | 'pipeline';
  #running: Running | undefined;
  readonly #outbox = new Outbox<Packet>();
  readonly #intake = new FrameIntake();
  #lastCall: Promise<unknown> = Promise.resolve();
  readonly #coder: RegionCoder;
  readonly #options: TrackingEncoderOptions;

  private constructor(runner: Running['runner'], coder: RegionCoder, options: TrackingEncoderOptions) {
    super();
    this.schedule = runner.schedule;
    const ring = new JobRing<TrackedFrame>(runner, runner.schedule === 'single' ? 1 : PIPELINE_SLOTS);
    this.#running = { runner, engine: new TrackerEngine(runner.wasm, options), ring, copies: [] };
    this.#coder = coder;
    this.#options = { ...options };
  }

  /** From here on `coder` is fed, flushed and closed through the result. */
  static async create(coder: RegionCoder, options: TrackingEncoderOptions): Promise<TrackingEncoder> {
    if (typeof coder?.encode !== 'function') checkOption.fail('coder', coder, 'an encoder');
    checkOption.object('options', options, ['width', 'height', 'box', 'strength', 'onTrack', ...SCHEDULE_OPTION_KEYS]);
    checkSize(options);
    checkTargetStrength('strength', options.strength);
    checkOption.callback('onTrack', options.onTrack);
    // A coder on workers is already a second processor behind a ring, and leaves this thread free to track.
    const schedule = options.schedule ?? ((coder.schedule ?? 'single') === 'single' ? undefined : 'single');
    const runner = await startRunner(trackerModule, { ...options, schedule }, { name: 'pipeline', workers: 1 });
    try {
      return new TrackingEncoder(runner, coder, options);
    } catch (error) {
      runner.close();
      throw error;
    }
  }

  /** Takes one frame, and returns the packets that are ready. */
  encode(frame: FrameInput, options: TrackOptions & { keyFrame?: boolean } = {}): Promise<Packet[]> {
    return this.#intake.take(frame, (samples) => this.#encode(samples, options));
  }

  /** Returns the packets still in the tracker and the coder. More frames may follow. */
  flush(): Promise<Packet[]> {
    return this.#intake.inTurn(() => this.#flush());
  }

  /** Ends the worker, and closes the coder too. Frames not flushed are dropped. */
  close(): void {
    this.#running?.runner.close();
    this.#running = undefined;
    this.#coder.close();
  }

  #encode(frame: Frame, options: TrackOptions & { keyFrame?: boolean }): Promise<Packet[]> {
    return this.#inTurn(async ({ runner, engine, ring, copies }) => {
      checkOption.object('options', options, ['keyFrame', 'box']);
      const keyFrame = checkOption.boolean('keyFrame', options.keyFrame ?? false);
      const [checked, box] = [engine.check(frame), checkBox(options.box, engine)];
      const ready = await ring.push((slot) => {
        const tracked = runner.run([[{ stages: [{ call: 'track', args: engine.load(slot, checked, box) }] }]]);
        const kept = ring.slots === 1 ? frame : keep(checked, copies, slot);
        return tracked.then(() => ({ frame: kept, keyFrame, track: engine.read(slot) }));
      });
      return this.#code(ready);
    });
  }

  #flush(): Promise<Packet[]> {
    return this.#inTurn(async ({ ring }) => [
      ...(await this.#code(await ring.drain())),
      ...(await this.#attempt(() => this.#coder.flush())),
    ]);
  }

  /** A slot must not be filled again until the coder has taken the frame in it. */
  #inTurn(call: (running: Running) => Promise<Packet[]>): Promise<Packet[]> {
    const packets = this.#lastCall.then(async () => {
      if (!this.#running) throw new CodecError('closed', 'the encoder is closed');
      return this.#outbox.deliver(await call(this.#running));
    });
    this.#lastCall = packets.catch(() => undefined);
    return packets;
  }

  async #code(frames: TrackedFrame[]): Promise<Packet[]> {
    const packets: Packet[] = [];
    for (const { frame, keyFrame, track } of frames) {
      const regions = this.#regionsOf(track);
      const globalMotion = { ...track.globalMotion };
      try {
        this.#options.onTrack?.(track);
      } catch (error) {
        this.#outbox.fail(error);
      }
      packets.push(...(await this.#attempt(() => this.#coder.encode(frame, { keyFrame, regions, globalMotion }))));
    }
    return packets;
  }

  /** A failure, as of one of the coder's callbacks, must not cost the other frames and packets of the call. */
  async #attempt(call: () => Promise<Packet[]>): Promise<Packet[]> {
    try {
      return await call();
    } catch (error) {
      this.#outbox.fail(error);
      return [];
    }
  }

  #regionsOf({ box }: Track): Region[] {
    if (!box) return [];
    const { width, height, strength } = this.#options;
    const [x, y] = [Math.max(0, box.x - MARGIN), Math.max(0, box.y - MARGIN)];
    const [right, bottom] = [
      Math.min(width, box.x + box.width + MARGIN),
      Math.min(height, box.y + box.height + MARGIN),
    ];
    return withStrength(
      [{ x, y, width: right - x, height: bottom - y }],
      strength,
      width,
      height,
      this.#coder.smallTargetStrength,
    );
  }
}

/** The caller may reuse its buffer before the frame's turn to be coded comes. */
function keep(frame: CheckedFrame, copies: Uint8Array[], slot: number): Frame {
  const { format, width, height, bitDepth, colorSpace, timestamp, planes } = frame;
  const start = Math.min(...planes.map(({ offset }) => offset));
  const bytes = frame.bytes.subarray(
    start,
    Math.max(...planes.map((plane) => plane.offset + plane.height * plane.stride)),
  );
  if (copies[slot]?.length !== bytes.length) copies[slot] = new Uint8Array(bytes.length);
  copies[slot].set(bytes);
  const layout = planes.map(({ offset, stride }) => ({ offset: offset - start, stride }));
  return { format, width, height, bitDepth, colorSpace, timestamp, layout, data: copies[slot] };
}
