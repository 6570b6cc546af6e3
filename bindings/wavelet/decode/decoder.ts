import { toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { Closable } from '../../core/closable.js';
import { checkOutputSize } from '../../core/decoder-calls.js';
import { CodecError } from '../../core/errors.js';
import { type Frame, packedSize } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import { Outbox } from '../../core/outbox.js';
import { SCHEDULE_OPTION_KEYS, type ScheduleOptions } from '../../schedules/start.js';
import { type FoundRecord, RecordSplitter } from '../container/splitter.js';
import { startFields } from '../engine.js';
import { DecoderEngine, decoderModule } from './engine.js';
import {
  checkPixels,
  READ_KEYS,
  type ReadSettings,
  resolveReadOptions,
  shownShape,
  type WaveletReadOptions,
} from './options.js';

export interface WaveletDecoderOptions extends WaveletReadOptions, ScheduleOptions<'fields'> {}

/** Decodes a `.fcw` sequence. It starts anywhere in one, and after damage it warns and goes on at the next frame. */
export class WaveletDecoder extends Closable {
  /** The schedule that runs the decoder's stages. */
  readonly schedule: 'fields' | 'single';
  #engine: DecoderEngine | undefined;
  readonly #outbox = new Outbox<Frame>();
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
    this.#splitter = new RecordSplitter((message) => this.#outbox.tell(settings.warn, message));
  }

  static async create(options: WaveletDecoderOptions = {}): Promise<WaveletDecoder> {
    checkOption.object('options', options, [...READ_KEYS, ...SCHEDULE_OPTION_KEYS]);
    const settings = resolveReadOptions(options);
    return new WaveletDecoder(new DecoderEngine(await startFields(decoderModule, options)), settings);
  }

  /** Takes a packet, or any piece of a file, and returns the frames that are ready. */
  async decode(input: Uint8Array | ArrayBuffer | Pick<Packet, 'data'>): Promise<Frame[]> {
    return this.#inTurn(async (engine) => {
      this.#splitter.append(toBytes('bytes', (input as Partial<Packet> | undefined)?.data ?? input));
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
    this.#splitter.clear();
    this.#ready.length = 0;
  }

  #inTurn(work: (engine: DecoderEngine) => Promise<void>): Promise<Frame[]> {
    const frames = this.#lastCall.then(async () => {
      if (!this.#engine) throw new CodecError('closed', 'the decoder is closed');
      this.#engine.runner.throwIfStopped();
      await work(this.#engine);
      return this.#outbox.deliver(this.#ready.splice(0));
    });
    this.#lastCall = frames.catch(() => undefined);
    return frames;
  }

  /** All of a call's records are found first, so that too many are refused before any work. */
  #findRecords(found: FoundRecord[], final: boolean): void {
    for (let bytes = 0, record; (record = this.#splitter.next(final));) {
      checkPixels(record.header.picture, this.settings);
      try {
        checkOutputSize((bytes += packedSize(shownShape(record.header.picture, this.settings.halvings))));
      } catch (error) {
        this.#splitter.clear();
        found.length = 0;
        throw error;
      }
      found.push(record);
    }
  }

  async #startRecords(engine: DecoderEngine, final: boolean): Promise<void> {
    const found: FoundRecord[] = [];
    try {
      this.#findRecords(found, final);
    } finally {
      for (const record of found) {
        const start = (slot: number, index: number): Promise<Frame> =>
          engine.start(record, this.settings.halvings, slot, index);
        this.#ready.push(...(await engine.ring.push(start)));
      }
    }
  }
}
