import { toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { Closable } from '../../core/closable.js';
import { CodecError } from '../../core/errors.js';
import { type Frame, packedSize } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import { SCHEDULE_OPTION_KEYS, type ScheduleOptions } from '../../schedules/start.js';
import { RecordSplitter } from '../container/splitter.js';
import { startFields } from '../engine.js';
import { DecoderEngine, decoderModule } from './engine.js';
import { checkPixels, READ_KEYS, type ReadSettings, resolveReadOptions, type WaveletReadOptions } from './options.js';

export interface WaveletDecoderOptions extends WaveletReadOptions, ScheduleOptions<'fields'> {}

/** A record of thirty bytes can stand for a huge picture, so one call's frames are bounded. */
const MAX_CALL_BYTES = 2 ** 30;

/** Decodes a `.fcw` sequence. It starts anywhere in one, and after damage it warns and goes on at the next frame. */
export class WaveletDecoder extends Closable {
  /** The schedule that runs the decoder's stages. */
  readonly schedule: 'fields' | 'single';
  #engine: DecoderEngine | undefined;
  readonly #splitter: RecordSplitter;
  /** Decoded, and not yet handed out. A call that fails leaves them for the next. */
  readonly #ready: Frame[] = [];
  #lastCall: Promise<unknown> = Promise.resolve();

  private constructor(
    engine: DecoderEngine,
    private readonly settings: ReadSettings,
  ) {
    super();
    this.#engine = engine;
    this.schedule = engine.runner.schedule;
    this.#splitter = new RecordSplitter(settings.warn);
  }

  static async create(options: WaveletDecoderOptions = {}): Promise<WaveletDecoder> {
    checkOption.object('options', options, [...READ_KEYS, ...SCHEDULE_OPTION_KEYS]);
    const settings = resolveReadOptions(options);
    return new WaveletDecoder(new DecoderEngine(await startFields(decoderModule, options)), settings);
  }

  /** Takes a packet, or any piece of a file, and returns the frames that are ready. */
  async decode(input: Uint8Array | ArrayBuffer | Pick<Packet, 'data'>): Promise<Frame[]> {
    const bytes = toBytes('bytes', (input as Partial<Packet> | undefined)?.data ?? input);
    return this.#inTurn(async (engine) => {
      this.#splitter.append(bytes);
      await this.#startRecords(engine, false);
    });
  }

  /** Returns the frames still to come, a last one that is cut short among them. More bytes may follow. */
  async flush(): Promise<Frame[]> {
    return this.#inTurn(async (engine) => {
      await this.#startRecords(engine, true);
      this.#ready.push(...(await engine.ring.drain()));
    });
  }

  /** Ends the workers and lets go of the memory. Calling it again does nothing. */
  close(): void {
    this.#engine?.runner.close();
    this.#engine = undefined;
    this.#ready.length = 0;
  }

  #inTurn(work: (engine: DecoderEngine) => Promise<void>): Promise<Frame[]> {
    const frames = this.#lastCall.then(async () => {
      if (!this.#engine) throw new CodecError('closed', 'the decoder is closed');
      this.#engine.runner.throwIfStopped();
      await work(this.#engine);
      return this.#ready.splice(0);
    });
    this.#lastCall = frames.catch(() => undefined);
    return frames;
  }

  async #startRecords(engine: DecoderEngine, final: boolean): Promise<void> {
    const { halvings } = this.settings;
    for (let heldBytes = this.#ready.reduce((sum, frame) => sum + frame.data.byteLength, 0); ;) {
      if (heldBytes > MAX_CALL_BYTES) {
        this.#ready.length = 0;
        throw new CodecError(
          'limit-exceeded',
          'one call would return over 1 GiB of frames; pass the bytes in smaller pieces',
        );
      }
      const record = this.#splitter.next(final);
      if (!record) return;
      checkPixels(record.header.picture, this.settings);
      const frames = await engine.ring.push((slot, index) => engine.start(record, halvings, slot, index));
      for (const frame of frames) heldBytes += packedSize(frame);
      this.#ready.push(...frames);
    }
  }
}
