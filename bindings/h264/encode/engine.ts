import type { ColorSpace } from '../../core/color-space.js';
import { CodecError } from '../../core/errors.js';
import type { CheckedFrame } from '../../core/frame.js';
import { TileImporter } from '../../core/tile-importer.js';
import type { Runner } from '../../schedules/runner.js';
import { Wavefront, type WavefrontStages } from '../../schedules/wavefront.js';
import type { FrameRequest } from './frame-options.js';
import type { Arrival } from './groups.js';
import { type JobResult, type Plan, readJobResult, writeJob } from './job.js';
import type { EncoderExports } from './module.js';
import { type H264Schedule, PRESETS, type Settings } from './options.js';
import { PictureStore } from './picture-store.js';
import type { Sighting } from './planner.js';
import { PROFILE_CODES, shownSize } from './sequence.js';

/** A frame being coded, one ready to follow it, and one that lets the caller fall behind for a moment. */
const JOBS_IN_FLIGHT = 3;
/** Holds any structure that the module fills in as it lays it out. */
const STRUCTURE_BYTES = 1024;

export type EncoderRunner = Runner<EncoderExports, 'wavefront'>;

/** The address of a frame's `Source`. */
export interface Stored {
  source: number;
}

export interface CodedFrame extends JobResult {
  /** Packed I420, if the settings ask for it. */
  reconstruction: Uint8Array | undefined;
}

/** Drives the encoder's module, with a job for each slot of the ring. Everything it is given has been checked. */
export class EncoderEngine {
  readonly slots: number;

  protected readonly encoder: number;
  protected readonly workers: number[];
  protected readonly jobs: number[];
  private readonly pictures: number[];
  private readonly freeSources: number[];
  private readonly importer: TileImporter;
  private readonly wavefront: Wavefront<EncoderExports>;

  constructor(
    readonly runner: EncoderRunner,
    protected readonly settings: Settings,
  ) {
    const { wasm } = runner;
    const { exports } = wasm;
    const { columns, rows, frameRate, gop, usesGpu } = settings;
    const encoder = (this.encoder = exports.createEncoder(columns, rows));
    this.slots = (runner.schedule === 'single' && !usesGpu) || settings.latency === 'realtime' ? 1 : JOBS_IN_FLIGHT;
    this.wavefront = new Wavefront(runner, columns, rows);
    this.workers = this.create(runner.workers, exports.createWorker);
    this.importer = new TileImporter(wasm, exports.take(encoder, TileImporter.bytesFor(columns)), columns);
    this.pictures = this.create(PictureStore.buffersFor(settings), exports.createPicture);
    this.freeSources = this.create(
      settings.delay + this.slots,
      usesGpu ? exports.createGpuSource : exports.createSource,
    );
    this.jobs = this.create(this.slots, exports.createJob);
    this.reserve(0);

    const exportsPictures = settings.onReconstruction !== undefined;
    exports.configure(
      encoder,
      PRESETS.indexOf(settings.preset),
      PROFILE_CODES[settings.profile].idc,
      settings.previews,
      exportsPictures,
    );
    exports.configureRate(
      encoder,
      settings.baseQp,
      frameRate,
      gop,
      settings.rateMode === 'constant',
      settings.leastKeyBits,
    );
  }

  get schedule(): H264Schedule {
    return this.runner.schedule;
  }

  /** Call once, before the first frame, with the result of `sequenceFields`. */
  startSequence(fields: number[]): void {
    this.fieldsAt(this.runner.wasm.exports.sequenceOf(this.encoder)).set(fields);
  }

  /** Copies a frame in, and has a first look at it. */
  takeIn(
    frame: CheckedFrame,
    color: ColorSpace,
    { qpOffsets, userData, pan }: FrameRequest,
  ): Stored & Omit<Sighting, 'forcesKey' | 'bitrate'> {
    const { exports, bytes } = this.runner.wasm;
    const { encoder } = this;
    const { rows } = this.settings;
    const [source] = this.freeSources.splice(-1);
    for (let row = 0; row < rows; row++) {
      this.importer.importRow(frame, color, row, exports.sourceRow(encoder, source, row));
      exports.shrinkRow(encoder, source, row);
    }
    if (qpOffsets) bytes.set(qpOffsets, exports.qpOffsetsOf(source) >>> 0);
    bytes.set(userData, exports.userDataOf(source) >>> 0);
    const isNewScene = exports.beginPreview(encoder, source, qpOffsets !== undefined, userData.length, ...pan) !== 0;
    for (let row = 0; row < rows; row++) exports.previewRow(encoder, source, row);
    return { source, isNewScene, intraCost: exports.intraCostOf(source), interCost: exports.interCostOf(source) };
  }

  /** See `Adapt`. */
  adapt(frames: Stored[], weights: number[], unseen: number): void {
    const { exports } = this.runner.wasm;
    const last = frames.length - 1;
    exports.beginPropagation(this.encoder, frames[last].source, last, unseen);
    for (let index = last; index >= 0; index--)
      exports.propagate(this.encoder, frames[index].source, weights[index] ?? 0, index > 0);
  }

  /** Queues a frame in a free slot at once. */
  async code(slot: number, plan: Plan<Arrival & Stored>): Promise<CodedFrame> {
    const job = this.writeJob(slot, plan);
    const coded = this.wavefront.run(this.workers.map((worker) => this.stagesOf(worker, job)));
    this.wavefront.awaitAllBut(plan.framesLeft > 0 ? 0 : this.slots - 1);
    await coded;
    return this.readResult(slot, plan);
  }

  /** Lays out `count` structures, and returns their addresses. */
  protected create(count: number, layOut: (encoder: number) => number): number[] {
    return Array.from({ length: count }, () => {
      this.reserve(STRUCTURE_BYTES);
      const address = layOut(this.encoder) >>> 0;
      // Addresses wrap around at 4 GiB.
      if (this.runner.wasm.exports.take(this.encoder, 0) >>> 0 >= address) return address;
      const { width, height, delay } = this.settings;
      const needs = `looking ${delay} frames ahead at ${width}×${height} takes over 4 GiB of memory`;
      throw new CodecError('limit-exceeded', `${needs}, which is all that WebAssembly has; lower lookahead`);
    });
  }

  /** Grows the memory to hold all that is laid out, and `more` bytes. */
  protected reserve(more: number): void {
    const { wasm } = this.runner;
    wasm.reserve((wasm.exports.take(this.encoder, 0) >>> 0) + more);
  }

  /** Returns the job's address. */
  protected writeJob(slot: number, plan: Plan<Arrival & Stored>): number {
    writeJob(this.fieldsAt(this.jobs[slot]), plan, plan.frame.source, this.pictures, this.settings);
    return this.jobs[slot];
  }

  /** Also frees the frame's source. */
  protected readResult(slot: number, { frame: { source } }: Plan<Arrival & Stored>): CodedFrame {
    const { settings } = this;
    const { bytes, exports } = this.runner.wasm;
    const [width, height] = shownSize(settings);
    const start = exports.sourceRow(this.encoder, source, 0) >>> 0;
    this.freeSources.push(source);
    const reconstruction = settings.onReconstruction && bytes.slice(start, start + (width * height * 3) / 2);
    return { ...readJobResult(this.fieldsAt(this.jobs[slot]), bytes, this.settings), reconstruction };
  }

  /** The caller has nothing left to do but wait for the frames in flight. */
  awaitAll(): void {
    this.wavefront.awaitAllBut(0);
  }

  private stagesOf(worker: number, job: number): WavefrontStages<EncoderExports> {
    const isSliced = this.settings.maxSliceBytes > 0;
    const args = [worker];
    return {
      begin: { call: 'beginFrame', args: [this.encoder, job] },
      wave: isSliced ? undefined : { call: 'analysePart', args: [worker, this.wavefront.parts] },
      inOrder: [
        { call: isSliced ? 'codeSlicedRow' : 'codeRow', args },
        { call: 'deblockRow', args },
      ],
      last: { call: 'interpolateRow', args },
      end: { call: 'endFrame', args },
    };
  }

  private fieldsAt(address: number): Uint32Array {
    return new Uint32Array(this.runner.wasm.bytes.buffer, address, STRUCTURE_BYTES / 4);
  }
}
