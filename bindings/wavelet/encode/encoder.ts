import { checkOption } from '../../core/checks.js';
import { Closable } from '../../core/closable.js';
import { CodecError } from '../../core/errors.js';
import { type CheckedFrame, type Frame, resolveFrame } from '../../core/frame.js';
import { FrameIntake } from '../../core/frame-intake.js';
import { Outbox } from '../../core/outbox.js';
import type { Packet } from '../../core/packet.js';
import { toRatio } from '../../core/ratio.js';
import type { Region } from '../../core/region.js';
import type { FrameInput } from '../../core/web-types.js';
import { SCHEDULE_OPTION_KEYS, type ScheduleOptions } from '../../schedules/start.js';
import { startFields } from '../engine.js';
import { EncoderEngine, encoderModule } from './engine.js';
import { checkSize, CODING_KEYS, MAX_TERM, Settings, type WaveletCodingOptions } from './options.js';

export interface WaveletEncoderOptions extends WaveletCodingOptions, ScheduleOptions<'fields'> {
  /** If given, a frame of another size is refused. Otherwise each frame may have its own. */
  width?: number;
  height?: number;
  /** Frames a second. Default: 25. */
  frameRate?: number;
  /** The most bits a second, spread evenly over the frames; in place of `bpp`, `ratio`, `maxBytes` or `lossless`. */
  bitrate?: number;
}

export interface WaveletFrameOptions {
  /** Rectangles that are coded more finely than the rest, or with `regionsOnly` alone. */
  regions?: readonly Region[];
  /** Changes nothing, because every frame is a key frame. */
  keyFrame?: boolean;
}

const SEQUENCE_KEYS = ['width', 'height', 'frameRate', 'bitrate'];

function settingsOf(options: WaveletEncoderOptions, frameRate: number): Settings {
  Settings.checkOneRate(options, ['bitrate', 'bpp', 'ratio', 'maxBytes', 'lossless']);
  if (options.bitrate === undefined) return new Settings(options);
  const bitrate = checkOption.number('bitrate', options.bitrate, 1, 1e12);
  return new Settings({ ...options, maxBytes: Math.max(1, Math.floor(bitrate / frameRate / 8)) });
}

/** Encodes frames to `.fcw` records. A file is the packets' data, one after another. */
export class WaveletEncoder extends Closable {
  /** The schedule that runs the encoder's stages. */
  readonly schedule: 'fields' | 'single';
  #engine: EncoderEngine | undefined;
  readonly #intake = new FrameIntake({ keepsAlpha: true });
  readonly #frameRatio: [number, number];
  /** The last timestamp that a frame brought, and how many frames have gone by since. */
  #clock = { start: 0, frames: 0 };

  private constructor(
    engine: EncoderEngine,
    private readonly settings: Settings,
    private readonly outbox: Outbox<Packet>,
    private readonly frameRate: number,
    private readonly size: { width?: number; height?: number },
  ) {
    super();
    this.#engine = engine;
    this.#frameRatio = toRatio(frameRate, MAX_TERM);
    this.schedule = engine.runner.schedule;
  }

  /** Checks the options and starts the workers. Memory is set aside at the first frame. */
  static async create(options: WaveletEncoderOptions = {}): Promise<WaveletEncoder> {
    checkOption.object('options', options, [...CODING_KEYS, ...SEQUENCE_KEYS, ...SCHEDULE_OPTION_KEYS]);
    const { width, height } = options;
    checkSize(
      checkOption.integer('width', width ?? 1, 1, MAX_TERM),
      checkOption.integer('height', height ?? 1, 1, MAX_TERM),
    );
    const frameRate = checkOption.number('frameRate', options.frameRate ?? 25, 0.001, 100_000);
    const outbox = new Outbox<Packet>();
    const onWarning = checkOption.callback('onWarning', options.onWarning);
    const settings = settingsOf({ ...options, onWarning: (message) => outbox.tell(onWarning, message) }, frameRate);
    const engine = new EncoderEngine(await startFields(encoderModule, options));
    return new WaveletEncoder(engine, settings, outbox, frameRate, { width, height });
  }

  /** Takes one frame, and returns the packets that are ready. A refused frame leaves the stream as it was. */
  encode(frame: FrameInput, options: WaveletFrameOptions = {}): Promise<Packet[]> {
    return this.#intake.take(frame, (samples) => this.#encode(samples, options));
  }

  /** Returns the packets of the frames still in flight. More frames may follow. */
  flush(): Promise<Packet[]> {
    return this.#intake.inTurn(() => this.#flush());
  }

  /** Ends the workers and lets go of the memory. Calling it again does nothing. */
  close(): void {
    this.#engine?.runner.close();
    this.#engine = undefined;
  }

  async #encode(frame: Frame, options: WaveletFrameOptions): Promise<Packet[]> {
    const engine = this.#openEngine();
    checkOption.object('options', options, ['regions', 'keyFrame']);
    checkOption.boolean('keyFrame', options.keyFrame ?? false);
    const packets = await engine.ring.push((slot, index) => {
      const checked = this.#checkFrame(frame);
      const { picture, maxBytes } = this.settings.plan(checked, options.regions);
      // Times are worked out from a count of frames, so that rounding does not build up.
      const { start, frames } = picture.timestamp === undefined ? this.#clock : { start: picture.timestamp, frames: 0 };
      const elapsed = (count: number): number => Math.round((count * 1e6) / this.frameRate);
      const times = { timestamp: start + elapsed(frames), duration: elapsed(frames + 1) - elapsed(frames) };
      const packet = engine.start(
        checked,
        { picture: { ...picture, ...times, frameRate: this.#frameRatio }, maxBytes },
        slot,
        index,
      );
      this.#clock = { start, frames: frames + 1 };
      return packet;
    });
    return this.outbox.deliver(packets);
  }

  async #flush(): Promise<Packet[]> {
    return this.outbox.deliver(await this.#openEngine().ring.drain());
  }

  #openEngine(): EncoderEngine {
    if (!this.#engine) throw new CodecError('closed', 'the encoder is closed');
    return this.#engine;
  }

  #checkFrame(frame: Frame): CheckedFrame {
    const checked = resolveFrame(frame);
    const { width = checked.width, height = checked.height } = this.size;
    if (checked.width === width && checked.height === height) return checked;
    const message = `the frame is ${checked.width}×${checked.height}; this encoder was created for ${width}×${height}`;
    throw new CodecError('invalid-frame', message);
  }
}
