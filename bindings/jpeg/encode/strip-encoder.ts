import { joinBytes } from '../../core/bytes.js';
import { checkFrame, checkOption } from '../../core/checks.js';
import { Closable } from '../../core/closable.js';
import { checkColorSpace, type ColorSpace } from '../../core/color-space.js';
import { CodecError } from '../../core/errors.js';
import {
  bitDepthOf,
  type CheckedFrame,
  type Frame,
  PIXEL_FORMATS,
  type PixelFormat,
  resolveFrame,
} from '../../core/frame.js';
import { Outbox } from '../../core/outbox.js';
import type { BlockRegion } from '../../core/region.js';
import { Coder, Keep } from './coder.js';
import { clippingWarning, exceeds, mappingFor } from './counts.js';
import { createInstance } from './module.js';
import type { CountsRange, JpegCodingOptions } from './options.js';
import { quantisationAtQuality } from './quantisation.js';
import { finenessFor, toMcuRegions } from './regions.js';
import { checkRange, CODING_KEYS, resolveSettings, type Source } from './settings.js';
import { StripBudget } from './strip-budget.js';

/** A camera's frames, and how to code them. `huffman` cannot be `optimal`, which needs the whole frame. */
export interface JpegStripOptions extends JpegCodingOptions {
  format: PixelFormat;
  width: number;
  height: number;
  bitDepth?: number;
  colorSpace?: ColorSpace;
}

/** Some rows of a frame: `height` of them, or as many as `data` holds. A `Frame` will do. */
export type JpegRows = Pick<Frame, 'data'> & Partial<Frame>;

function checkSource(options: JpegStripOptions): Source {
  const format = checkOption.choice('format', options.format, PIXEL_FORMATS);
  const [leastDepth, mostDepth] = [format === 'GRAY16' ? 9 : 8, format === 'GRAY8' ? 8 : 16];
  return {
    format,
    width: checkOption.integer('width', options.width, 1, 2 ** 31),
    height: checkOption.integer('height', options.height, 1, 2 ** 31),
    bitDepth: checkOption.integer('bitDepth', bitDepthOf(options), leastDepth, mostDepth),
    colorSpace: checkColorSpace('colorSpace', options.colorSpace, checkOption),
  };
}

/**
 * Encodes frame after frame as their rows arrive, holding one strip of 8 rows (16 for 4:2:0).
 * Each frame becomes one JPEG file, so the bytes of several make a Motion JPEG stream. Use one encoder a camera.
 */
export class JpegStripEncoder extends Closable {
  /** Bytes come out each time this many rows are in. */
  readonly stripHeight: number;
  private coder: Coder | undefined;
  private readonly budget: StripBudget | undefined;
  private range: CountsRange | undefined;
  private regions: BlockRegion[];
  private nextRow = 0;

  private constructor(
    coder: Coder,
    regions: BlockRegion[],
    private readonly outbox: Outbox<Uint8Array<ArrayBuffer>>,
  ) {
    super();
    const { range, maxBytes } = coder.settings;
    this.coder = coder;
    this.stripHeight = coder.stripHeight;
    this.range = range;
    this.regions = regions;
    this.startFrame();
    this.budget = maxBytes === undefined ? undefined : new StripBudget(coder, maxBytes);
  }

  static async create(options: JpegStripOptions): Promise<JpegStripEncoder> {
    checkOption.object('options', options, ['format', 'width', 'height', 'bitDepth', 'colorSpace', ...CODING_KEYS]);
    const outbox = new Outbox<Uint8Array<ArrayBuffer>>();
    const listener = checkOption.callback('onWarning', options.onWarning);
    const onWarning = (message: string): void => outbox.tell(listener, message);
    const settings = resolveSettings(checkSource(options), { ...options, onWarning }, true);
    const regions = toMcuRegions(options.regions, settings);
    return new JpegStripEncoder(new Coder(await createInstance(options.module), settings, Keep.strip), regions, outbox);
  }

  /** The row that `push` expects next. It is 0 again once a frame is complete. */
  get row(): number {
    return this.nextRow;
  }

  /** Changes the range of counts or the regions from the next frame on. A frame that is under way is given up. */
  startFrame(changes: Pick<JpegCodingOptions, 'range' | 'regions'> = {}): void {
    const coder = this.open();
    const { source } = coder.settings;
    checkOption.object('changes', changes, ['range', 'regions']);
    const range = checkRange(changes.range, source.format) ?? this.range;
    if (changes.regions !== undefined) this.regions = toMcuRegions(changes.regions, coder.settings);
    this.range = range;
    this.nextRow = 0;
    if (source.format === 'GRAY16')
      coder.mapCounts(mappingFor(range ?? [0, 2 ** source.bitDepth - 1], source.bitDepth));
  }

  /**
   * Takes the next rows of the frame, and returns the bytes of every strip that they complete: the headers come with
   * the first strip and the end marker with the last. Refused rows change nothing.
   */
  push(rows: JpegRows): Uint8Array<ArrayBuffer> {
    const coder = this.open();
    const frame = this.checkRows(coder, rows);
    const { height, format } = coder.settings.source;
    if (format === 'GRAY16') this.checkCounts(coder, frame);
    for (let from = 0; from < frame.height;) {
      const inStrip = this.nextRow % this.stripHeight;
      const count = Math.min(this.stripHeight - inStrip, frame.height - from);
      const strip = (this.nextRow - inStrip) / this.stripHeight;
      coder.input.copy(frame, from, count, inStrip);
      from += count;
      this.nextRow = (this.nextRow + count) % height;
      if (this.nextRow % this.stripHeight === 0) this.encodeStrip(coder, strip);
    }
    const parts = this.outbox.deliver([coder.takeOutput()]);
    return parts.length > 1 ? joinBytes(parts) : parts[0];
  }

  /** Lets the memory go. */
  close(): void {
    this.coder = undefined;
  }

  private open(): Coder {
    if (!this.coder) throw new CodecError('closed', 'the JPEG strip encoder is closed');
    return this.coder;
  }

  private checkRows(coder: Coder, rows: JpegRows): CheckedFrame {
    const { source } = coder.settings;
    checkFrame.object('rows', rows);
    for (const key of ['format', 'width', 'bitDepth'] as const) {
      const given = rows[key];
      if (given !== undefined && given !== source[key]) checkFrame.fail(`rows.${key}`, given, `${source[key]}`);
    }
    const { format, width, bitDepth } = source;
    const { data, layout, height = coder.input.rowsIn(rows) } = rows;
    const frame = resolveFrame({ format, width, height, bitDepth, data, layout });
    const rowsLeft = source.height - this.nextRow;
    if (height > rowsLeft) checkFrame.fail('rows.height', height, `at most the ${rowsLeft} that the frame still lacks`);
    if (coder.input.shiftY > 0 && height % 2 === 1 && height < rowsLeft) {
      checkFrame.fail('rows.height', height, `even for ${format}, except at the end of the frame`);
    }
    return frame;
  }

  /** Counts beyond the bit depth are ordinary, but the header has to announce them: only a range can. */
  private checkCounts(coder: Coder, frame: CheckedFrame): void {
    if (!this.range && frame.bitDepth === 16) return;
    const found = coder.input.findRange(frame);
    if (this.range) {
      if (exceeds(found, this.range)) coder.settings.warn(clippingWarning(this.range));
    } else if (found[1] >= 2 ** frame.bitDepth) {
      const message = `the count ${found[1]} needs more than ${frame.bitDepth} bits; give the camera's range of counts`;
      throw new CodecError('invalid-frame', message);
    }
  }

  private encodeStrip(coder: Coder, strip: number): void {
    const { budget, regions } = this;
    coder.stages.transformStrip(strip);
    coder.setShields(regions, strip);
    if (strip === 0) {
      coder.stages.startScan();
      if (budget) budget.startFrame(finenessFor(regions));
      else coder.setQuantisation(quantisationAtQuality(coder.settings, coder.stretch, finenessFor(regions)));
    }
    if (budget) return budget.write(strip);
    coder.quantise(strip);
    coder.write(strip);
  }
}
