// The CPU's half of the gpu schedule. While it entropy-codes a frame, the GPU is already at work on the next.
//
// With a bitrate, that next frame starts before its QP is known, at the QP that was wanted for the one before. The
// guess stands if it turns out close, whether or not the GPU had really started, so timing never shows in the stream.
import { type CodedFrame, EncoderEngine, type EncoderRunner, type Stored } from '../h264/encode/engine.js';
import { type Arrival, qpOffsetOf } from '../h264/encode/groups.js';
import { refreshAt } from '../h264/encode/intra-refresh.js';
import type { Plan } from '../h264/encode/job.js';
import type { Settings } from '../h264/encode/options.js';
import { PictureStore } from '../h264/encode/picture-store.js';
import { type FrameCoder, type FrameResult, GpuCoder } from './coder.js';
import { bufferBytes, READ_BACK_HEAD_WORDS } from './layout.js';

/** How far a guessed QP may be from the wanted one. */
const QP_TOLERANCE = 2;

type FramePlan = Plan<Arrival & Stored>;

interface Queued {
  slot: number;
  plan: FramePlan;
  index: number;
  hasBegun?: boolean;
  /** The attempt that was started at the guessed QP. */
  ahead?: Promise<FrameResult>;
}

/** How the stream goes on once the GPU is gone: from a key frame that the planner does not know of. */
interface Fallback {
  store: PictureStore;
  addedKeyFrames: number;
}

const ignore = (): void => undefined;

export class GpuEngine extends EncoderEngine {
  private readonly lastDrift: number;
  /** Where a read-back is copied to. */
  private readonly landing: number;
  private readonly queue: Queued[] = [];
  private lastFrame: Promise<unknown> = Promise.resolve();
  private frames = 0;
  private serial = 0;
  /** The base QP that the frame after the last one begun may start at. */
  private guess: number | undefined;
  private fallback: Fallback | undefined;

  constructor(
    runner: EncoderRunner,
    settings: Settings,
    private readonly coder: FrameCoder,
  ) {
    super(runner, settings);
    const { packed, picture } = bufferBytes(settings);
    [this.lastDrift] = this.create(1, runner.wasm.exports.createLastDrift);
    [this.landing] = this.create(1, (encoder) => runner.wasm.exports.take(encoder, Math.max(packed, picture)));
    this.reserve(0);
    runner.whenStopped(coder.close.bind(coder));
  }

  static async start(runner: EncoderRunner, settings: Settings, device?: GPUDevice): Promise<GpuEngine> {
    const coder = await GpuCoder.open(settings, device);
    try {
      runner.throwIfStopped();
      return new GpuEngine(runner, settings, coder);
    } catch (error) {
      coder.close();
      throw error;
    }
  }

  override get schedule(): EncoderEngine['schedule'] {
    return this.fallback ? super.schedule : 'gpu';
  }

  override code(slot: number, plan: FramePlan): Promise<CodedFrame> {
    const queued = { slot, plan, index: this.frames++ };
    if (!this.fallback) this.runner.wasm.exports.describeFrame(this.encoder, this.writeJob(slot, plan), this.lastDrift);
    this.queue.push(queued);
    this.startAhead();
    const coded = this.lastFrame.then(() => this.codeInTurn(queued)).finally(() => this.queue.shift());
    this.lastFrame = coded.catch(ignore);
    return coded;
  }

  private async codeInTurn(queued: Queued): Promise<CodedFrame> {
    this.runner.throwIfStopped();
    const coded = this.fallback ? undefined : await this.codeOnGpu(queued);
    return coded ?? super.code(queued.slot, this.replan(queued.plan));
  }

  /** Gives nothing if the GPU is lost. */
  private async codeOnGpu(queued: Queued): Promise<CodedFrame | undefined> {
    const { encoder, landing } = this;
    const { exports } = this.runner.wasm;
    exports.beginFrame(encoder, this.jobs[queued.slot]);
    const wanted = exports.wantedQp(encoder);
    const guess = this.guessFor(queued);
    let qp = guess !== undefined && Math.abs(guess - wanted) <= QP_TOLERANCE ? guess : wanted;
    let attempt = (qp === guess && queued.ahead) || this.submit(queued, qp);
    this.guess = this.slots > 1 && !this.isUnforeseeable(queued) ? wanted : undefined;
    queued.hasBegun = true;
    this.startAhead();

    for (let isRetry = false; ; isRetry = true) {
      const result = await attempt.catch((cause: unknown) => this.abandonGpu(queued.plan, cause));
      this.runner.throwIfStopped();
      if (!result) return undefined;
      const { bytes } = this.runner.wasm;
      bytes.set(result.packed, landing);
      exports.beginGpuAttempt(encoder, qp, isRetry);
      let at = landing + 4 * READ_BACK_HEAD_WORDS;
      for (let row = 0; row < this.settings.rows; row++) at = exports.codeGpuRow(this.workers[0], row, at);
      qp = exports.endGpuAttempt(encoder);
      if (qp < 0) {
        bytes.set(result.picture, landing);
        if (this.settings.onReconstruction) exports.exportGpuPicture(encoder, landing);
        return this.readResult(queued.slot, queued.plan);
      }
      // The next frame was started on a picture that has been rejected.
      this.guess = undefined;
      attempt = this.submit(queued, qp);
    }
  }

  /** Under a bitrate, a key frame's QP has little to do with its neighbours'. */
  private isUnforeseeable({ plan }: Queued): boolean {
    return plan.frame.isKey && plan.bitrate > 0;
  }

  private guessFor(queued: Queued): number | undefined {
    return this.isUnforeseeable(queued) ? undefined : this.guess;
  }

  private startAhead(): void {
    const [current, next] = this.queue;
    if (this.fallback || !next || !current.hasBegun) return;
    const guess = this.guessFor(next);
    if (guess !== undefined) next.ahead ??= this.submit(next, guess);
  }

  private submit({ slot, plan: { frame }, index }: Queued, qp: number): Promise<FrameResult> {
    const { exports, bytes } = this.runner.wasm;
    const { settings } = this;
    const start = exports.uploadOf(this.encoder, frame.source) >>> 0;
    exports.describeAttempt(this.encoder, this.jobs[slot], qp, ++this.serial);
    const result = this.coder.run({
      upload: bytes.subarray(start, start + bufferBytes(settings).upload),
      index,
      isKey: frame.isKey,
      expectsIntra: frame.isNewScene || refreshAt(frame.age, settings).end > 0,
      wantsPicture: settings.onReconstruction !== undefined,
    });
    // Nobody waits for an attempt that has been overtaken.
    result.catch(ignore);
    return result;
  }

  /** The reference went with the device, so `plan` becomes a key frame. */
  private abandonGpu(plan: FramePlan, cause: unknown): undefined {
    this.runner.throwIfStopped();
    this.coder.close();
    this.fallback = { store: new PictureStore(this.settings), addedKeyFrames: Number(!plan.frame.isKey) };
    plan.frame.isKey = true;
    plan.qpOffset = qpOffsetOf(this.settings, true, 0, true);
    const reason = cause instanceof Error ? cause.message : String(cause);
    this.settings.onWarning(`the GPU was lost (${reason}); the stream goes on from a key frame, on the CPU`);
  }

  private replan(plan: FramePlan): FramePlan {
    if (!this.fallback) return plan;
    return { ...plan, ...this.fallback.store.place(plan), keyFrames: plan.keyFrames + this.fallback.addedKeyFrames };
  }
}
