// The loop of any command that turns frames into files, and what happens to those files when it ends early.
import { setTimeout } from 'node:timers/promises';
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import type { StreamDescription } from '../formats/output-formats.js';
import { type ColorKind, framesPerSecond, type SourceFrame } from '../formats/video.js';
import type { Input } from '../node/input.js';
import { Output, type OutputTarget } from '../node/output.js';
import { Interruption } from './interruption.js';
import { Progress } from './progress.js';
import { clearStatus, say, warn } from './terminal.js';
import { formatFrames } from './units.js';

/** Ctrl-C also kills the program that feeds the pipe, and its end may be seen before our own signal. */
const SIGNAL_RACE_MILLISECONDS = 50;

/** A frame, decoded or not. */
type JobFrame = Pick<SourceFrame, 'timestamp' | 'concealed'>;

export interface JobInput<Read> extends Omit<Input, 'read'> {
  read(preferred?: ColorKind): Promise<Read | undefined>;
}

export interface FrameConsumer<Read = Frame> {
  /** The kind of colour that the next frame had best arrive in. */
  preferred(): ColorKind | undefined;
  write(frame: Read): Promise<void>;
  flush?(): Promise<void>;
  /** An interrupted file leaves nothing, because the frames so far cannot be finished at once. */
  isAllOrNothing?: boolean;
  /** For the progress line. */
  bitrate?(frames: number): number;
}

export interface Ending {
  frames: number;
  /** Of those, how many a decoder had to make up a part of. */
  concealedFrames: number;
  seconds: number;
  interrupted: boolean;
  /** The input broke off. The frames before that are kept. */
  failure: CodecError | undefined;
}

export class Job<Read extends JobFrame = SourceFrame> {
  private readonly outputs: Output<never>[] = [];
  private concealedFrames = 0;
  private dropsTimestamps = false;
  private readonly interruption = new Interruption(() => this.input.close());

  constructor(
    private readonly input: JobInput<Read>,
    private readonly maxFrames = Infinity,
  ) {}

  /** `run` opens the output, and commits or discards it. */
  addOutput<Item>(target: OutputTarget<Item>, stream: StreamDescription): Output<Item> {
    const output = new Output(target, stream, this.input.identities);
    if (this.outputs.push(output) === 1)
      this.dropsTimestamps = !target.format.hasTrackHeader && !target.format.onePicture;
    return output;
  }

  /** Returns undefined if an interruption left nothing to report. */
  async run(consumer: FrameConsumer<Read>): Promise<Ending | undefined> {
    try {
      for (const output of this.outputs) await output.start();
      const progress = new Progress(this.input.info.expectedFrames);
      const failure = await this.feed(consumer, progress);
      const { frames } = progress;
      const interrupted = this.interruption.happened;
      if (interrupted && !this.keepsInterrupted(frames, consumer)) return undefined;
      if (frames === 0) throw failure ?? new CodecError('truncated', `${this.input.name}: it holds no frames`);
      await consumer.flush?.();
      for (const output of this.outputs) await output.finish();
      for (const output of this.outputs) output.commit();
      const kept = failure && new CodecError(failure.code, `${failure.message}; kept ${formatFrames(frames)}`);
      const { concealedFrames } = this;
      if (concealedFrames > 0) warn(`damage was concealed in ${concealedFrames} of ${formatFrames(frames)}`);
      return { frames, concealedFrames, seconds: progress.seconds, interrupted, failure: kept };
    } finally {
      clearStatus();
      for (const output of this.outputs) output.discard();
    }
  }

  /** Returns the input's error, if it had one. */
  private async feed(consumer: FrameConsumer<Read>, progress: Progress): Promise<CodecError | undefined> {
    while (progress.frames < this.maxFrames && !this.interruption.happened) {
      let frame: Read | undefined;
      try {
        frame = await this.input.read(consumer.preferred());
      } catch (error) {
        if (!(error instanceof CodecError)) throw error;
        if (this.input.live) await setTimeout(SIGNAL_RACE_MILLISECONDS);
        return this.interruption.happened ? undefined : error;
      }
      if (!frame) break;
      if (frame.concealed) this.concealedFrames++;
      this.checkTime(frame, progress.frames);
      await consumer.write(frame);
      progress.advance(consumer.bitrate);
    }
    return undefined;
  }

  private checkTime({ timestamp }: JobFrame, index: number): void {
    const rate = framesPerSecond(this.input.info);
    if (!this.dropsTimestamps || timestamp === undefined || Math.abs((timestamp * rate) / 1e6 - index) < 1.5) return;
    warn(
      `the frame rate varies, which only MP4 can keep; each frame is written once, at ${Number(rate.toFixed(3))} a second`,
    );
  }

  /** A live recording ends by Ctrl-C. A file can be encoded again, so a part of it never replaces anything. */
  private keepsInterrupted(frames: number, { isAllOrNothing }: FrameConsumer<Read>): boolean {
    if (this.input.live && frames > 0) return true;
    process.exitCode = this.interruption.exitCode;
    const keeps = frames > 0 && !isAllOrNothing && !this.outputs.some((output) => output.replacesFile);
    say(`interrupted; ${keeps ? `kept ${formatFrames(frames)}` : 'the output is as it was'}`);
    return keeps;
  }
}
