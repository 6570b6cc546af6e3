// Keeps one camera going: reads it, times its frames, and starts it again when it stalls or dies.
import { setTimeout as sleep } from 'node:timers/promises';
import { framesPerSecond, type SourceFrame, type VideoInfo } from '../../../formats/video.js';
import { isStandardInput } from '../../paths.js';
import type { CaptureMessage, CaptureSetup } from '../messages.js';
import type { Camera } from '../settings.js';
import { CameraClock, MOST_LEAD, now } from './clock.js';
import { type Feeder, LOST } from './feeder.js';
import { Source } from './source.js';

/** The wait before another attempt doubles between these, until one has run for as long as the greater. */
const RETRY_SECONDS = { least: 0.5, most: 16 };
/** A paced file that is read later than this has lost the frame, as a camera would have. */
const MOST_LATENESS = 1e6;

const steadyNow = (): number => 1000 * performance.now();

/** The readers' advice is meant for a command line. */
const inCameraTerms = (message: string): string =>
  message.replace(/(try|use): ffmpeg .*/s, '$1 a command that writes Y4M').replace(/--(size|format)\b/g, '$1');

export class Capture {
  private readonly camera: Camera;
  private readonly stopping = new AbortController();
  private source: Source | undefined;
  private hasStalled = false;
  private hasWarnedOfHaste = false;

  constructor(
    private readonly setup: CaptureSetup,
    private readonly feeder: Feeder,
    private readonly post: (message: CaptureMessage) => void,
  ) {
    this.camera = setup.camera;
  }

  stop(): void {
    this.stopping.abort();
    this.source?.interrupt();
  }

  /** Until the source is over or `stop` is called. Returns whether it ended in failure. */
  async run(): Promise<boolean> {
    const { camera } = this;
    const { signal } = this.stopping;
    const canRestart = camera.restarts && !('path' in camera.source && isStandardInput(camera.source.path));
    for (let retry = RETRY_SECONDS.least; !signal.aborted; retry = Math.min(2 * retry, RETRY_SECONDS.most)) {
      const source = (this.source = new Source(camera, this.post));
      const [start, endBefore] = [steadyNow(), this.feeder.end];
      const reason = await this.attempt(source);
      if (signal.aborted) break;
      if (source.kind === 'file' || !canRestart) {
        if (reason !== undefined) this.post({ type: 'down', reason });
        return reason !== undefined;
      }
      if (steadyNow() - start > 1e6 * RETRY_SECONDS.most) retry = RETRY_SECONDS.least;
      // A named pipe's next writer may be waiting already.
      const wait = source.kind === 'pipe' && this.feeder.end !== endBefore ? 0 : retry;
      this.post({ type: 'down', reason: reason ?? 'its stream ended', retry: wait, isAbsent: source.isAbsent });
      await this.sleep(1e6 * wait);
    }
    return false;
  }

  /** Returns what went wrong, if anything did. */
  private async attempt(source: Source): Promise<string | undefined> {
    let reason: string | undefined;
    const note = (error: unknown): void => void (reason ??= inCameraTerms((error as Error).message));
    this.hasStalled = false;
    await this.record(source).catch(note);
    // A writer of what cannot be read has to lose its pipe, so that it starts afresh.
    const keepsPipe = reason === undefined && this.camera.restarts;
    const [failure] = await Promise.all([source.close(keepsPipe), this.feeder.pause()]);
    try {
      this.feeder.throwFailure();
    } catch (error) {
      note(error);
    }
    return this.hasStalled && source.kind === 'command' ? this.stallReason : (failure ?? reason);
  }

  private async record(source: Source): Promise<void> {
    const { camera, feeder } = this;
    const video = await this.watched(source, source.open());
    const interval = 1e6 / framesPerSecond(video);
    const isLive = source.kind !== 'file';
    const clock = new CameraClock();
    let last: { timestamp?: number } | undefined;
    while (!this.stopping.signal.aborted) {
      const asked = steadyNow();
      const frame: SourceFrame | undefined = await this.watched(source, source.read(), interval);
      if (!frame) return;
      if (!last || this.hasStalled) this.announce(source, video);
      const arrival = { time: now(), steadyTime: steadyNow(), waited: steadyNow() - asked };
      const ownStep = video.hasTimestamps ? Number(frame.timestamp) - Number(last?.timestamp) : NaN;
      const step = ownStep > 0 ? ownStep : interval;
      const time = last ? clock.next(step, isLive ? arrival : undefined) : clock.start(this.firstTime(isLive));
      last = { timestamp: frame.timestamp };

      if (camera.isPaced) await this.sleep(time - now());
      else if (isLive && time - arrival.time > MOST_LEAD) this.warnOfHaste();
      const isLost = camera.isPaced && now() - time > MOST_LATENESS;
      await feeder.feed(frame, video, time, isLost ? LOST : isLive || camera.isPaced ? time : Infinity);
    }
  }

  /** Footage never overlaps what the camera has already, unless that is dated far ahead. */
  private firstTime(isLive: boolean): number {
    const end = this.feeder.end || this.setup.recordedUpTo;
    const isWrong = (isLive || this.camera.isPaced) && this.feeder.end === 0 && end - now() > MOST_LEAD;
    if (!isWrong) return this.camera.start ?? Math.max(now(), 1000 * Math.ceil(end / 1000));
    this.post({ type: 'warning', message: 'the archive has footage dated in the future; check the clock' });
    return now();
  }

  private announce(source: Source, video: VideoInfo): void {
    const { width, height } = video;
    if (source.kind === 'pipe') this.hasStalled = false;
    if (!this.hasStalled) this.post({ type: 'up', width, height, frameRate: framesPerSecond(video) });
  }

  private warnOfHaste(): void {
    const message = 'its frames come faster than their rate, so their times run ahead; set fps, or realtime';
    if (!this.hasWarnedOfHaste) this.post({ type: 'warning', message });
    this.hasWarnedOfHaste = true;
  }

  private get stallReason(): string {
    return `it has given no frame for ${this.camera.timeout / 1e6} s`;
  }

  /** A silent command is ended. Whoever writes to a pipe is not ours to restart, and may yet go on. */
  private watched<Result>(source: Source, reading: Promise<Result>, interval = 0): Promise<Result> {
    if (source.kind === 'file') return reading;
    const onStall = (): void => {
      if (source.kind === 'command') source.interrupt();
      else if (!this.hasStalled) this.post({ type: 'down', reason: this.stallReason });
      this.hasStalled = true;
      void this.feeder.pause();
    };
    const timer = setTimeout(onStall, (this.camera.timeout + interval) / 1000);
    return reading.finally(() => clearTimeout(timer));
  }

  private async sleep(microseconds: number): Promise<void> {
    if (microseconds > 0)
      await sleep(microseconds / 1000, undefined, { signal: this.stopping.signal }).catch(() => undefined);
  }
}
