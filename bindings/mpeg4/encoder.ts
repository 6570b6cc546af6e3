import { checkOption } from '../core/checks.js';
import { Closable } from '../core/closable.js';
import type { ColorSpace } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { FrameClock } from '../core/frame-clock.js';
import { FrameIntake } from '../core/frame-intake.js';
import { Outbox } from '../core/outbox.js';
import type { Packet } from '../core/packet.js';
import { streamColorSpace } from '../core/stream-color.js';
import { resolveVideoFrame } from '../core/video-options.js';
import type { FrameInput } from '../core/web-types.js';
import { PIPELINE } from '../schedules/pipeline.js';
import { JobRing } from '../schedules/ring.js';
import { startRunner } from '../schedules/start.js';
import { type CodedFrame, EncoderEngine } from './encoder-engine.js';
import { encoderModule } from './encoder-module.js';
import { type Mpeg4EncodeOptions, type Mpeg4EncoderOptions, resolveOptions, type Settings } from './encoder-options.js';

type TimedFrame = CodedFrame & Packet;

interface Running {
  engine: EncoderEngine;
  ring: JobRing<TimedFrame>;
}

/** Encodes frames to an MPEG-4 Part 2 Simple Profile stream. Each key packet carries the stream's headers. */
export class Mpeg4Encoder extends Closable {
  /** For `TrackingEncoder`. The quantiser can change by only 2 a macroblock, so deep regions cost more than in H.264. */
  readonly smallTargetStrength: number = 0.6;
  #running: Running | undefined;
  readonly #outbox = new Outbox<Packet>();
  readonly #intake = new FrameIntake();
  readonly #settings: Settings;
  readonly #schedule: 'single' | 'pipeline';
  readonly #clock: FrameClock;
  #colorSpace: ColorSpace | undefined;
  #hasRepeated = false;

  private constructor(engine: EncoderEngine, settings: Settings) {
    super();
    this.#running = { engine, ring: new JobRing(engine.runner, engine.slots) };
    this.#settings = settings;
    this.#schedule = engine.runner.schedule;
    this.#clock = new FrameClock(settings.frameRate);
  }

  /** Checks the options, starts any workers, and allocates all the memory that the encoder will use. */
  static async create(options: Mpeg4EncoderOptions): Promise<Mpeg4Encoder> {
    const settings = resolveOptions(options);
    const runner = await startRunner(encoderModule, options, PIPELINE);
    try {
      return new Mpeg4Encoder(new EncoderEngine(runner, settings), settings);
    } catch (error) {
      runner.close();
      throw error;
    }
  }

  /** The schedule that runs the encoder's stages. */
  get schedule(): 'single' | 'pipeline' {
    return this.#schedule;
  }

  /** The stream's colour tags. They are undefined until the first frame has set them. */
  get colorSpace(): ColorSpace | undefined {
    return this.#colorSpace && { ...this.#colorSpace };
  }

  /** Takes one frame, and returns the packets that are ready. A refused frame leaves the stream as it was. */
  encode(frame: FrameInput, options: Mpeg4EncodeOptions = {}): Promise<Packet[]> {
    return this.#intake.take(frame, (samples) => this.#encode(samples, options));
  }

  /** Returns the packets still in the pipeline. More frames may follow. */
  flush(): Promise<Packet[]> {
    return this.#intake.inTurn(() => this.#flush());
  }

  /** Ends the workers and lets go of the memory. Frames not flushed are dropped. Calling it again does nothing. */
  close(): void {
    this.#running?.engine.runner.close();
    this.#running = undefined;
  }

  async #encode(frame: Frame, options: Mpeg4EncodeOptions): Promise<Packet[]> {
    const { engine, ring } = this.#open();
    const frames = await ring.push((slot, index) => {
      const checked = resolveVideoFrame(frame, this.#settings);
      checkOption.object('options', options, ['keyFrame', 'regions', 'qpOffsets', 'globalMotion']);
      engine.request(slot, checkOption.boolean('keyFrame', options.keyFrame ?? false), options);
      if (!this.#colorSpace) {
        this.#colorSpace = streamColorSpace(this.#settings.colorSpace, checked);
        engine.startSequence(this.#colorSpace);
      }
      const times = this.#clock.tick(checked.timestamp);
      return engine.encode(slot, index, checked, this.#colorSpace).then((coded) => ({ ...coded, ...times }));
    });
    return this.#outbox.deliver(frames.map((coded) => this.#packetOf(coded)));
  }

  async #flush(): Promise<Packet[]> {
    const frames = await this.#open().ring.drain();
    return this.#outbox.deliver(frames.map((coded) => this.#packetOf(coded)));
  }

  #open(): Running {
    if (!this.#running) throw new CodecError('closed', 'the encoder is closed');
    return this.#running;
  }

  #packetOf({ isRepeat, reconstruction, ...packet }: TimedFrame): Packet {
    const { width, height, onWarning, onReconstruction } = this.#settings;
    if (isRepeat && !this.#hasRepeated) {
      this.#hasRepeated = true;
      this.#outbox.tell(
        onWarning,
        'the bitrate and buffer leave no room for some frames; the frame before is shown again in their place',
      );
    }
    if (reconstruction) {
      const { timestamp } = packet;
      this.#outbox.tell<Frame>(onReconstruction, {
        format: 'I420',
        width,
        height,
        data: reconstruction,
        timestamp,
        colorSpace: this.colorSpace,
      });
    }
    return packet;
  }
}
