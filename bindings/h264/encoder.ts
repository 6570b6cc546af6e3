import { checkOption } from '../core/checks.js';
import { CodecError } from '../core/errors.js';
import { type CheckedFrame, type Frame, resolveFrame } from '../core/frame.js';
import type { Packet } from '../core/packet.js';
import { streamColorSpace } from '../core/stream-color.js';
import { EncoderEngine } from './encoder-engine.js';
import { encoderModule } from './encoder-module.js';
import { type H264EncodeOptions, type H264EncoderOptions, resolveOptions, type Settings } from './encoder-options.js';
import { chooseLevel, likelyBitrate } from './levels.js';
import { writeQpOffsets } from './qp-offsets.js';
import { decoderConfigOf, type H264DecoderConfig, sequenceFields, shownSize } from './sequence.js';

/** Encodes frames to an H.264 Annex B stream. Each key packet carries the parameter sets. */
export class H264Encoder {
  #engine: EncoderEngine | undefined;
  readonly #settings: Settings;
  readonly #levelIdc: number;
  #config: H264DecoderConfig | undefined;
  /** The last timestamp that a frame brought, and how many frames have gone by since. */
  #clock = { start: 0, frames: 0 };

  private constructor(engine: EncoderEngine, settings: Settings, levelIdc: number) {
    this.#engine = engine;
    this.#settings = settings;
    this.#levelIdc = levelIdc;
  }

  /** Checks the options and allocates all the memory that the encoder will use. */
  static async create(options: H264EncoderOptions): Promise<H264Encoder> {
    const settings = resolveOptions(options);
    const { width, height, columns, rows, frameRate, onWarning } = settings;
    const bitrate = settings.bitrate || likelyBitrate(columns * rows * frameRate, settings.qp);
    const level = chooseLevel(columns, rows, frameRate, bitrate);
    const engine = new EncoderEngine(await encoderModule.instantiate(settings.module), settings, level);
    if (width % 2 || height % 2) {
      const shown = shownSize(settings).join('×');
      onWarning(`H.264 4:2:0 cannot show ${width}×${height}; the last row or column is repeated to make ${shown}`);
    }
    if (!level.fits)
      onWarning('the frame rate or bitrate is past the highest H.264 level; some decoders may refuse it');
    return new H264Encoder(engine, settings, level.idc);
  }

  /** The schedule that runs the encoder's stages. */
  get schedule(): 'single' {
    return this.#settings.schedule;
  }

  /** What a decoder or muxer needs to know. It is undefined until the first frame has set the colour space. */
  get decoderConfig(): H264DecoderConfig | undefined {
    return this.#config && { ...this.#config, colorSpace: { ...this.#config.colorSpace } };
  }

  /** Encodes one frame, and returns the packets that are ready. A refused frame leaves the stream as it was. */
  async encode(frame: Frame, options: H264EncodeOptions = {}): Promise<Packet[]> {
    const engine = this.#openEngine();
    const settings = this.#settings;
    const checked = this.#checkFrame(frame);
    checkOption.object('options', options, ['keyFrame', 'regions', 'qpOffsets']);
    const keyFrame = checkOption.boolean('keyFrame', options.keyFrame ?? false);
    const hasQpOffsets = writeQpOffsets(engine.qpOffsets, options, settings);
    const { colorSpace } = (this.#config ??= this.#startSequence(engine, checked));

    const packet = { ...engine.encode(checked, colorSpace, keyFrame, hasQpOffsets), ...this.#tick(checked.timestamp) };
    if (settings.onReconstruction) {
      const [width, height] = shownSize(settings);
      const data = engine.reconstruction(width, height);
      const { timestamp } = packet;
      settings.onReconstruction({ format: 'I420', width, height, data, timestamp, colorSpace: { ...colorSpace } });
    }
    return [packet];
  }

  /** Returns the packets still held back; Baseline holds none. More frames may follow. */
  async flush(): Promise<Packet[]> {
    this.#openEngine();
    return [];
  }

  /** Lets go of the encoder's memory. Calling it again does nothing. */
  close(): void {
    this.#engine = undefined;
  }

  #openEngine(): EncoderEngine {
    if (!this.#engine) throw new CodecError('closed', 'the encoder is closed');
    return this.#engine;
  }

  #checkFrame(frame: Frame): CheckedFrame {
    const checked = resolveFrame(frame);
    const { width, height } = this.#settings;
    if (checked.width === width && checked.height === height) return checked;
    const message = `the frame is ${checked.width}×${checked.height}; this encoder was created for ${width}×${height}`;
    throw new CodecError('invalid-frame', message);
  }

  #startSequence(engine: EncoderEngine, frame: CheckedFrame): H264DecoderConfig {
    const colorSpace = streamColorSpace(this.#settings.colorSpace, frame);
    engine.startSequence(sequenceFields(this.#settings, this.#levelIdc, colorSpace, frame.format));
    return decoderConfigOf(this.#settings, this.#levelIdc, colorSpace);
  }

  /** Times are worked out from a count of frames, so that rounding does not build up. */
  #tick(given: number | undefined): Pick<Packet, 'timestamp' | 'duration'> {
    if (given !== undefined) this.#clock = { start: given, frames: 0 };
    const elapsed = (frames: number): number => Math.round((frames * 1e6) / this.#settings.frameRate);
    const frames = this.#clock.frames++;
    return { timestamp: this.#clock.start + elapsed(frames), duration: elapsed(frames + 1) - elapsed(frames) };
  }
}
