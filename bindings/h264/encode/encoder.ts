import { Closable } from '../../core/closable.js';
import { CodecError } from '../../core/errors.js';
import type { CheckedFrame, Frame } from '../../core/frame.js';
import { FrameClock } from '../../core/frame-clock.js';
import { FrameIntake } from '../../core/frame-intake.js';
import { Outbox } from '../../core/outbox.js';
import type { Packet } from '../../core/packet.js';
import { streamColorSpace } from '../../core/stream-color.js';
import { resolveVideoFrame } from '../../core/video-options.js';
import { Warnings } from '../../core/warnings.js';
import type { FrameInput } from '../../core/web-types.js';
import { JobRing } from '../../schedules/ring.js';
import { startRunner } from '../../schedules/start.js';
import { wavefrontPlan } from '../../schedules/wavefront.js';
import { chooseLevel, type Level, likelyBitrate } from '../levels.js';
import { type CodedFrame, EncoderEngine, type EncoderRunner, type Stored } from './engine.js';
import { resolveFrameOptions } from './frame-options.js';
import type { Arrival } from './groups.js';
import { encoderModule } from './module.js';
import {
  type H264EncodeOptions,
  type H264EncoderOptions,
  type H264Schedule,
  resolveOptions,
  type Settings,
} from './options.js';
import { Planner } from './planner.js';
import { bufferAt } from './rate-options.js';
import { decoderConfigOf, type H264DecoderConfig, sequenceFields, shownSize } from './sequence.js';

type Timed = Stored & Pick<Packet, 'timestamp' | 'duration'>;
type Finished = CodedFrame & { frame: Arrival & Timed };

interface Running {
  engine: EncoderEngine;
  planner: Planner<Timed>;
  /** Each call takes a slot, also while the look-ahead fills and there is nothing to code. */
  ring: JobRing<Finished | undefined>;
  qpOffsets: Int8Array;
}

type StartGpu = (runner: EncoderRunner, settings: Settings) => Promise<EncoderEngine>;

/** The shaders are a chunk of their own, which only those who ask for them load. */
const loadGpu: StartGpu = async (...args) => (await import('../../gpu/engine.js')).GpuEngine.start(...args);

function levelOf(settings: Settings): Level & { fits: boolean } {
  const { columns, rows, frameRate, bitrate } = settings;
  // No level's buffer holds less than a second at its highest rate.
  const most = bitrate
    ? Math.max(bitrate, bufferAt(bitrate, settings))
    : likelyBitrate(columns * rows * frameRate, settings.quantiser);
  return chooseLevel(columns, rows, frameRate, most, settings.referenceFrames);
}

/** Encodes frames to an H.264 Annex B stream. Each key packet carries the parameter sets. */
export class H264Encoder extends Closable {
  #running: Running | undefined;
  readonly #outbox = new Outbox<Packet>();
  readonly #intake = new FrameIntake();
  readonly #settings: Settings;
  readonly #level: Level;
  #lastSchedule: H264Schedule = 'single';
  readonly #clock: FrameClock;
  #config: H264DecoderConfig | undefined;
  #bitrate: number;
  readonly #warnings = new Warnings((message) => this.#outbox.tell(this.#settings.onWarning, message));
  /** Reconstructions that wait for earlier ones, by their number in display order. */
  readonly #unshown = new Map<number, Frame>();
  #shown = 0;

  protected constructor(engine: EncoderEngine, settings: Settings, level: Level) {
    super();
    this.#running = {
      engine,
      planner: new Planner<Timed>(settings, (...args) => engine.adapt(...args)),
      ring: new JobRing(engine.runner, engine.slots),
      qpOffsets: new Int8Array(settings.columns * settings.rows),
    };
    this.#settings = settings;
    this.#level = level;
    this.#clock = new FrameClock(settings.frameRate);
    this.#bitrate = Math.round(settings.bitrate);
  }

  /** Checks the options, starts any workers, and allocates all the memory that the encoder will use. */
  static create(options: H264EncoderOptions): Promise<H264Encoder> {
    return H264Encoder.start(options, loadGpu);
  }

  /** @internal */
  protected static async start(options: H264EncoderOptions, startGpu: StartGpu): Promise<H264Encoder> {
    const settings = resolveOptions(options);
    const { width, height, onWarning } = settings;
    const level = levelOf(settings);
    const cpuOptions = { ...options, schedule: options.schedule === 'gpu' ? ('single' as const) : options.schedule };
    const runner = await startRunner(encoderModule, cpuOptions, wavefrontPlan(settings.columns, settings.rows));
    try {
      const engine = settings.usesGpu ? await startGpu(runner, settings) : new EncoderEngine(runner, settings);
      const encoder = new this(engine, settings, level);
      if (width % 2 || height % 2) {
        const shown = shownSize(settings).join('×');
        onWarning(`H.264 4:2:0 cannot show ${width}×${height}; the last row or column is repeated to make ${shown}`);
      }
      if (!level.fits)
        onWarning('the frame rate or bitrate is past the highest H.264 level; some decoders may refuse it');
      return encoder;
    } catch (error) {
      runner.close();
      throw error;
    }
  }

  /** The schedule that runs the encoder's stages. It turns from `gpu` to `single` if the device is lost. */
  get schedule(): H264Schedule {
    return this.#running?.engine.schedule ?? this.#lastSchedule;
  }

  /** What a decoder or muxer needs to know. It is undefined until the first frame has set the colour space. */
  get decoderConfig(): H264DecoderConfig | undefined {
    return this.#config && { ...this.#config, colorSpace: { ...this.#config.colorSpace } };
  }

  /**
   * Takes one frame, and returns the packets that are ready, in decoding order. A refused frame leaves the stream as
   * it was.
   */
  encode(frame: FrameInput, options: H264EncodeOptions = {}): Promise<Packet[]> {
    return this.#intake.take(frame, (samples) => this.#encode(samples, options));
  }

  /** Codes the frames still held back, and returns all the packets to come. More frames may follow. */
  flush(): Promise<Packet[]> {
    return this.#intake.inTurn(() => this.#flush());
  }

  /** Ends the workers and lets go of the memory. Frames not flushed are dropped. Calling it again does nothing. */
  close(): void {
    this.#lastSchedule = this.schedule;
    this.#running?.engine.runner.close();
    this.#running = undefined;
    this.#unshown.clear();
  }

  async #encode(frame: Frame, options: H264EncodeOptions): Promise<Packet[]> {
    const running = this.#open();
    const finished = await running.ring.push((slot) => {
      this.#takeIn(running, frame, options);
      return codeNext(running, slot, false);
    });
    return this.#outbox.deliver(this.#packetsOf(finished));
  }

  async #flush(): Promise<Packet[]> {
    const running = this.#open();
    const { engine, ring } = running;
    engine.awaitAll();
    const calls = Array.from({ length: this.#settings.delay }, () =>
      ring.push((slot) => codeNext(running, slot, true)),
    );
    const packets = [...calls, ring.drain()].map(async (call) => this.#packetsOf(await call));
    return this.#outbox.deliver((await Promise.all(packets)).flat());
  }

  #open(): Running {
    if (!this.#running) throw new CodecError('closed', 'the encoder is closed');
    return this.#running;
  }

  #takeIn({ engine, planner, qpOffsets }: Running, frame: Frame, options: H264EncodeOptions): void {
    const checked = resolveVideoFrame(frame, this.#settings);
    const request = resolveFrameOptions(options, this.#settings, qpOffsets);
    if (request.bitrate && request.bitrate > 1000 * this.#level.bitrate) {
      this.#warnings.warn("the new bitrate is past the stream's level; some decoders may refuse it");
    }
    const { colorSpace } = (this.#config ??= this.#startSequence(engine, checked));
    const { source, ...seen } = engine.takeIn(checked, colorSpace, request);
    this.#bitrate = request.bitrate ?? this.#bitrate;
    planner.add(
      { ...seen, forcesKey: request.forcesKey, bitrate: this.#bitrate },
      { source, ...this.#clock.tick(checked.timestamp) },
    );
  }

  #startSequence(engine: EncoderEngine, frame: CheckedFrame): H264DecoderConfig {
    const colorSpace = streamColorSpace(this.#settings.colorSpace, frame);
    engine.startSequence(sequenceFields(this.#settings, this.#level, colorSpace, frame.format));
    return decoderConfigOf(this.#settings, this.#level.idc, colorSpace);
  }

  #packetsOf(finished: (Finished | undefined)[]): Packet[] {
    return finished.flatMap((coded) => {
      if (!coded) return [];
      const { isKey, timestamp, duration } = coded.frame;
      if (coded.isBare)
        this.#warnings.warn('the bitrate and buffer leave no room for some frames; they are sent with no new detail');
      if (coded.breaksBuffer)
        this.#warnings.warn(
          'key frames come faster than the bitrate can carry even blank ones, so the buffer overflows',
        );
      if (coded.reconstruction) this.#show(coded.frame, coded.reconstruction);
      return { type: isKey ? 'key' : 'delta', timestamp, duration, data: coded.data };
    });
  }

  #show({ time, timestamp }: Arrival & Timed, data: Uint8Array): void {
    const [width, height] = shownSize(this.#settings);
    this.#unshown.set(time, {
      format: 'I420',
      width,
      height,
      data,
      timestamp,
      colorSpace: this.decoderConfig?.colorSpace,
    });
    for (let frame; (frame = this.#unshown.get(this.#shown));) {
      this.#unshown.delete(this.#shown++);
      this.#outbox.tell(this.#settings.onReconstruction, frame);
    }
  }
}

async function codeNext({ engine, planner }: Running, slot: number, isEnding: boolean): Promise<Finished | undefined> {
  const plan = planner.next(isEnding);
  return plan && { ...(await engine.code(slot, plan)), frame: plan.frame };
}
