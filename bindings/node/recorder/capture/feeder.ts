// Hands a camera's frames to its coder as far as there is room, and the coder's packets to a reel.
import { CodecError } from '../../../core/errors.js';
import { type Frame, packedSize } from '../../../core/frame.js';
import { framesPerSecond, type VideoInfo } from '../../../formats/video.js';
import type { CaptureMessage, CoderReply } from '../messages.js';
import type { Camera } from '../settings.js';
import { Timetable } from '../timetable.js';
import { now } from './clock.js';
import { Reel } from './reel.js';
import type { RemoteCoder } from './remote-coder.js';

/** How much may wait for the coder. It is slow at first, until the engine has optimised its code. */
const BACKLOG = { seconds: 1, warmingSeconds: 3, leastFrames: 3, mostBytes: 100e6 };
const WARMING_FRAMES = 250;
/** Coded bytes that may wait for a slow disk. */
const MAX_UNWRITTEN_BYTES = 32e6;
/** A longer pause between frames ends the segment. */
const MAX_PAUSE = 5e6;

/** The deadline of a frame that comes too late in any case. */
export const LOST = -Infinity;

export class Feeder {
  /** Since they were last reported. */
  counts = { frames: 0, dropped: 0 };
  /** When the last frame ends. */
  end = 0;
  private readonly timetable: Timetable;
  private reel: Reel | undefined;
  private paused = Promise.resolve();
  private lastTime = 0;
  private framesFed = 0;
  private unwrittenBytes = 0;
  private failure: string | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly camera: Camera,
    private readonly coder: RemoteCoder,
    private readonly post: (message: CaptureMessage) => void,
  ) {
    this.timetable = new Timetable(camera.periods, camera.timeZone);
  }

  /** Waits for room until `deadline`, and then drops the frame. Throws if the coder has refused an earlier one. */
  async feed(frame: Frame, video: VideoInfo, time: number, deadline: number): Promise<void> {
    this.throwFailure();
    const interval = Math.round(1e6 / framesPerSecond(video));
    const isOff = this.timetable.modeAt(time) === 'off';
    if (isOff || time <= this.lastTime || time - this.end > Math.max(MAX_PAUSE, 2 * interval)) void this.pause();
    [this.lastTime, this.end] = [time, time + interval];
    if (isOff) return;

    this.counts.frames++;
    const seconds = this.framesFed++ < WARMING_FRAMES ? BACKLOG.warmingSeconds : BACKLOG.seconds;
    const most = Math.min(seconds * framesPerSecond(video), BACKLOG.mostBytes / packedSize(frame));
    // A frame that is far from due, as a file's always are, loses nothing by waiting here.
    const backlog = (): number => Math.max(BACKLOG.leastFrames, deadline - now() < 1e6 * BACKLOG.seconds ? most : 0);
    const isFull = (): boolean => this.coder.backlog >= backlog() || this.unwrittenBytes > MAX_UNWRITTEN_BYTES;
    while (isFull() && now() < deadline) await this.progress(deadline);
    if (isFull() || deadline === LOST) return void this.counts.dropped++;
    const isFirst = !this.reel;
    const reel = (this.reel ??= new Reel(this.timetable, this.camera.alarm, this.send));
    void this.coder.encode(frame, time, isFirst ? video : undefined).then((reply) => this.take(reel, reply, time));
  }

  /** Ends the stream, and sends on all that was held back. The next frame starts a new one. */
  pause(): Promise<void> {
    const { reel, end } = this;
    if (!reel) return this.paused;
    this.reel = undefined;
    return (this.paused = this.coder.call({ type: 'finish' }).then((reply) => {
      this.take(reel, reply, end);
      reel.end(end);
    }));
  }

  throwFailure(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure !== undefined) throw new CodecError('invalid-data', failure);
  }

  onWritten(bytes: number): void {
    this.unwrittenBytes -= bytes;
    this.wake?.();
  }

  private readonly send = (message: CaptureMessage): void => {
    if (message.type === 'gop') this.unwrittenBytes += message.bytes;
    this.post(message);
  };

  private take(reel: Reel, reply: CoderReply, time: number): void {
    for (const message of reply.warnings) this.post({ type: 'warning', message });
    this.failure ??= reply.failure;
    reel.add(reply, time);
    this.wake?.();
  }

  /** Until the coder or the disk has finished something. */
  private progress(deadline: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    return new Promise<void>((resolve) => {
      this.wake = resolve;
      if (deadline < Infinity) timer = setTimeout(resolve, Math.min(MAX_PAUSE, deadline - now()) / 1000);
    }).finally(() => clearTimeout(timer));
  }
}
