import base64 from '#wasm/tracker';
import { checkOption } from '../core/checks.js';
import { CodecError } from '../core/errors.js';
import { type CheckedFrame, copyRows, type Frame, resolveFrame } from '../core/frame.js';
import { checkVideoSize } from '../core/limits.js';
import { EmbeddedModule, type WasmInstance } from '../core/wasm.js';
import { type Box, STATES, type Track, type TrackerOptions } from './types.js';

/** assembly/tracker/index.ts. */
export interface TrackerExports {
  fixedEnd(): number;
  create(width: number, height: number): number;
  track(report: number, pixels: number, count: number, channels: number, hasBytes: number): void;
}

export const trackerModule: EmbeddedModule<TrackerExports> = new EmbeddedModule(base64);

/** The doubles of the module's `Report`. */
const Field = { x: 0, y: 1, width: 2, height: 3, state: 4, confidence: 5, motionX: 6, motionY: 7 } as const;
const REPORT_FIELDS = 8;
const REPORT_BYTES = 64;
/** The kernels read a little past a frame's end, and up to a row. */
const OVERREAD_BYTES = 128;

const toHundredths = (value: number): number => Math.round(100 * value) / 100 + 0;

export function checkSize({ width, height }: TrackerOptions): void {
  checkVideoSize(checkOption.integer('width', width, 1, 2 ** 31), checkOption.integer('height', height, 1, 2 ** 31));
}

function clip(x: number, y: number, width: number, height: number, picture: Pick<Box, 'width' | 'height'>): Box {
  const left = Math.max(0, x);
  const top = Math.max(0, y);
  const right = Math.min(picture.width, x + width);
  return { x: left, y: top, width: right - left, height: Math.min(picture.height, y + height) - top };
}

/** Returns the part of a caller's box that is in the picture. */
export function checkBox(box: Box | undefined, picture: Pick<Box, 'width' | 'height'>): Box | undefined {
  if (box === undefined) return undefined;
  checkOption.object('box', box);
  for (const key of ['x', 'y', 'width', 'height'] as const) checkOption.finite(`box.${key}`, box[key]);
  for (const key of ['width', 'height'] as const)
    if (box[key] <= 0) checkOption.fail(`box.${key}`, box[key], 'above 0');
  const clipped = clip(box.x, box.y, box.width, box.height, picture);
  if (clipped.width > 0 && clipped.height > 0) return clipped;
  const given = [box.x, box.y, box.width, box.height].join();
  throw new CodecError(
    'invalid-option',
    `the box ${given} lies outside the ${picture.width}×${picture.height} picture`,
  );
}

/** Lays out the tracker's memory, and moves frames in and results out through numbered slots. */
export class TrackerEngine {
  readonly width: number;
  readonly height: number;
  private firstBox: Box | undefined;
  private end: number;
  private readonly slots: { address: number; bytes: number }[] = [];
  private framesRead = 0;

  constructor(
    private readonly wasm: WasmInstance<TrackerExports>,
    options: TrackerOptions,
  ) {
    ({ width: this.width, height: this.height } = options);
    this.firstBox = checkBox(options.box, this);
    wasm.reserve(wasm.exports.fixedEnd());
    this.end = wasm.exports.create(this.width, this.height);
  }

  check(frame: Frame): CheckedFrame {
    const checked = resolveFrame(frame);
    if (checked.width === this.width && checked.height === this.height) return checked;
    const sizes = `${checked.width}×${checked.height}; this tracker was created for ${this.width}×${this.height}`;
    throw new CodecError('invalid-frame', `the frame is ${sizes}`);
  }

  /** Copies in a frame's luma, or its RGB, and returns the arguments of the module's `track`. */
  load(slot: number, frame: CheckedFrame, box = this.firstBox): Parameters<TrackerExports['track']> {
    const [plane] = frame.planes;
    const stride = plane.width * plane.bytesPerPixel;
    const report = this.reserve(slot, REPORT_BYTES + stride * (this.height + 1) + OVERREAD_BYTES);
    // A copy into shared memory is fast only between equal offsets modulo 8.
    const offset = report + REPORT_BYTES + ((frame.bytes.byteOffset + plane.offset) % 8);
    copyRows(frame.bytes, plane, this.wasm.bytes, { offset, stride }, stride, this.height);
    this.reportIn(slot).set(
      box ? [box.x + box.width / 2, box.y + box.height / 2, box.width, box.height] : [0, 0, 0, 0],
    );
    this.firstBox = undefined;
    const hasBytes = frame.bitDepth === 8;
    return [report, offset, this.width * this.height, plane.bytesPerPixel / (hasBytes ? 1 : 2), Number(hasBytes)];
  }

  /** Slots must be read in the order of their frames. */
  read(slot: number): Track {
    const report = this.reportIn(slot);
    const state = STATES[report[Field.state]];
    const frame = this.framesRead++;
    const globalMotion = { x: toHundredths(report[Field.motionX]), y: toHundredths(report[Field.motionY]) };
    if (state === 'searching' || state === 'lost')
      return { frame, box: null, state, confidence: 0, error: null, globalMotion };
    const width = report[Field.width];
    const height = report[Field.height];
    const box = clip(report[Field.x] - width / 2, report[Field.y] - height / 2, width, height, this);
    box.x = toHundredths(box.x);
    box.y = toHundredths(box.y);
    box.width = toHundredths(box.width);
    box.height = toHundredths(box.height);
    const error = {
      x: toHundredths(box.x + (box.width - this.width) / 2),
      y: toHundredths(box.y + (box.height - this.height) / 2),
    };
    return { frame, box, state, confidence: toHundredths(report[Field.confidence]), error, globalMotion };
  }

  private reportIn(slot: number): Float64Array {
    return new Float64Array(this.wasm.bytes.buffer, this.slots[slot].address, REPORT_FIELDS);
  }

  /** The pixel format is not known beforehand, so a slot moves when a wider one arrives. */
  private reserve(slot: number, bytes: number): number {
    if ((this.slots[slot]?.bytes ?? 0) < bytes) {
      const end = this.end + Math.ceil(bytes / 64) * 64;
      this.wasm.reserve(end);
      this.slots[slot] = { address: this.end, bytes };
      this.end = end;
    }
    return this.slots[slot].address;
  }
}
