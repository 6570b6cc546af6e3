import type { ColorSpace } from '../core/color-space.js';
import type { CheckedFrame } from '../core/frame.js';
import { checkGlobalMotion } from '../core/global-motion.js';
import type { Packet } from '../core/packet.js';
import { writeQpOffsets } from '../core/qp-offsets.js';
import type { Region } from '../core/region.js';
import { writeRegionPayload } from '../core/region-payload.js';
import { TileImporter } from '../core/tile-importer.js';
import { pipelineJob } from '../schedules/pipeline.js';
import type { Runner } from '../schedules/runner.js';
import type { EncoderExports } from './encoder-module.js';
import type { Mpeg4EncodeOptions, Settings } from './encoder-options.js';
import { sequenceFields } from './encoder-sequence.js';
import { writeShape } from './objects/format.js';
import { drawShape, toRectangles } from './objects/shape.js';

/** A frame being coded, one being searched, and two that let the caller fall behind for a moment. */
const PIPELINE_SLOTS = 4;

export interface CodedFrame extends Pick<Packet, 'type' | 'data'> {
  isRepeat: boolean;
  /** Packed I420, if the settings ask for it. */
  reconstruction: Uint8Array | undefined;
}

/** Drives the encoder's module, with a job for each slot of the ring. Its frames have been checked. */
export class EncoderEngine {
  readonly slots: number;

  private readonly encoder: number;
  private readonly motion: number;
  private readonly coder: number;
  private readonly jobs: number[];
  private readonly rowsReached: number;
  private readonly importer: TileImporter;

  constructor(
    readonly runner: Runner<EncoderExports, 'pipeline'>,
    private readonly settings: Settings,
  ) {
    const { wasm } = runner;
    const { exports } = wasm;
    const { columns } = settings;
    const overlaps = runner.schedule === 'pipeline';
    const hasObjects = settings.layout === 'objects';
    const encoder = (this.encoder = exports.createEncoder(settings.width, settings.height, overlaps, hasObjects));
    this.motion = exports.createMotion(encoder, settings.search === 'exhaustive');
    this.coder = exports.createCoder(encoder);
    this.slots = overlaps ? PIPELINE_SLOTS : 1;
    this.jobs = Array.from({ length: this.slots }, () => exports.createJob(encoder));
    this.importer = new TileImporter(wasm, exports.take(encoder, TileImporter.bytesFor(columns)), columns);
    wasm.reserve(exports.take(encoder, 0));

    this.rowsReached = exports.configure(
      encoder,
      settings.preset === 'best',
      settings.searchRange,
      settings.gop,
      settings.sceneCut,
      settings.onReconstruction !== undefined,
    );
    exports.configureRate(this.coder, settings.qp, settings.bitrate, settings.buffer, settings.frameRate);
  }

  /** Call once, before the first frame. */
  startSequence(color: ColorSpace): void {
    const { bytes, exports } = this.runner.wasm;
    new Uint32Array(bytes.buffer, exports.sequenceOf(this.coder)).set(sequenceFields(this.settings, color));
  }

  /** Checks a frame's options and puts them in a free slot. */
  request(slot: number, forcesKey: boolean, { regions, qpOffsets, globalMotion }: Mpeg4EncodeOptions): void {
    const { bytes, exports } = this.runner.wasm;
    const { settings } = this;
    const job = this.jobs[slot];
    const mapAt = (address: number): Int8Array =>
      new Int8Array(bytes.buffer, address, settings.columns * settings.rows);
    // Regions scale the quantiser and offsets add to it, so each has a map.
    const hasRegions = writeQpOffsets(mapAt(exports.regionMapOf(job)).fill(0), { regions }, settings);
    const hasOffsets = writeQpOffsets(mapAt(exports.offsetMapOf(job)).fill(0), { qpOffsets }, settings);
    const { x, y } = checkGlobalMotion(globalMotion);
    const toVector = (pixels: number): number =>
      Math.round(-2 * Math.max(-settings.searchRange, Math.min(settings.searchRange, pixels)));
    const userData = this.describeRegions(job, regions ?? []);
    bytes.set(userData, exports.requestUserData(job, userData.length));
    exports.seedSearch(job, toVector(x), toVector(y));
    exports.requestFrame(job, forcesKey, hasRegions || hasOffsets);
  }

  /** Returns the bytes that list a frame's regions in the stream. For the objects layout it also draws the job's shape. */
  private describeRegions(job: number, regions: readonly Region[]): ArrayLike<number> {
    const { bytes, exports } = this.runner.wasm;
    if (this.settings.layout === 'stream') return regions.length > 0 ? writeRegionPayload(regions, 'short') : [];
    const rectangles = toRectangles(regions, this.settings);
    drawShape(bytes.subarray(exports.shapeOf(job)), rectangles, this.settings);
    return writeShape(rectangles);
  }

  /** Copies frame number `index` into its slot at once, and then codes it. */
  async encode(slot: number, index: number, frame: CheckedFrame, color: ColorSpace): Promise<CodedFrame> {
    const { exports } = this.runner.wasm;
    const { rows } = this.settings;
    const job = this.jobs[slot];
    for (let row = 0; row < rows; row++) {
      this.importer.importRow(frame, color, row, exports.sourceRow(this.encoder, job, row));
    }
    const first = { call: 'analyseRow', args: [this.motion, job] } as const;
    const second = { call: 'codeRow', args: [this.coder, job] } as const;
    await this.runner.run(pipelineJob<EncoderExports>(first, second, index, rows, this.rowsReached));
    return this.collect(job);
  }

  private collect(job: number): CodedFrame {
    const { bytes, exports } = this.runner.wasm;
    const { width, height, onReconstruction } = this.settings;
    const copy = (start: number, length: number): Uint8Array<ArrayBuffer> => bytes.slice(start, start + length);
    const pictureBytes = width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2);
    return {
      type: exports.isKey(job) ? 'key' : 'delta',
      data: copy(exports.packetStart(job), exports.packetBytes(job)),
      isRepeat: exports.isRepeat(job) !== 0,
      reconstruction: onReconstruction && copy(exports.sourceRow(this.encoder, job, 0), pictureBytes),
    };
  }
}
