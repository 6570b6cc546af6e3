import { checkOption } from '../core/checks.js';
import { CodecError } from '../core/errors.js';
import type { CheckedFrame, Frame } from '../core/frame.js';
import { FrameClock } from '../core/frame-clock.js';
import type { Packet } from '../core/packet.js';
import { writeQpOffsets } from '../core/qp-offsets.js';
import { streamColorSpace } from '../core/stream-color.js';
import { resolveVideoFrame } from '../core/video-options.js';
import { EncoderEngine } from './encoder-engine.js';
import { encoderModule } from './encoder-module.js';
import { type H264EncodeOptions, type H264EncoderOptions, resolveOptions, type Settings } from './encoder-options.js';
import { chooseLevel, likelyBitrate } from './levels.js';
import { decoderConfigOf, type H264DecoderConfig, sequenceFields, shownSize } from './sequence.js';

/** Encodes frames to an H.264 Annex B stream. Each key packet carries the parameter sets. */
export class H264Encoder {
  #engine: EncoderEngine | undefined;
  readonly #settings: Settings;
  readonly #levelIdc: number;
  #config: H264DecoderConfig | undefined;
  readonly #clock: FrameClock;

  private constructor(engine: EncoderEngine, settings: Settings, levelIdc: number) {
    this.#engine = engine;
    this.#settings = settings;
    this.#levelIdc = levelIdc;
    this.#clock = new FrameClock(settings.frameRate);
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
    const checked = resolveVideoFrame(frame, settings);
    checkOption.object('options', options, ['keyFrame', 'regions', 'qpOffsets']);
    const keyFrame = checkOption.boolean('keyFrame', options.keyFrame ?? false);
    const hasQpOffsets = writeQpOffsets(engine.qpOffsets, options, settings);
    const { colorSpace } = (this.#config ??= this.#startSequence(engine, checked));

    const packet = {
      ...engine.encode(checked, colorSpace, keyFrame, hasQpOffsets),
      ...this.#clock.tick(checked.timestamp),
    };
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

  #startSequence(engine: EncoderEngine, frame: CheckedFrame): H264DecoderConfig {
    const colorSpace = streamColorSpace(this.#settings.colorSpace, frame);
    engine.startSequence(sequenceFields(this.#settings, this.#levelIdc, colorSpace, frame.format));
    return decoderConfigOf(this.#settings, this.#levelIdc, colorSpace);
  }
}
