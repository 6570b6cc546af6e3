// The main thread's end of one camera: it runs the capture thread, and stores and reports what that sends.
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { asciiBytes } from '../../formats/bytes.js';
import type { Gop } from './archive/container.js';
import { isoTime, stemOf } from './archive/names.js';
import { type SegmentLimits, SegmentWriter } from './archive/segment-writer.js';
import type { Item, Store } from './archive/store.js';
import { signalCommand } from './capture/command.js';
import { THREAD_LIMITS } from './capture/remote-coder.js';
import type { CaptureMessage, CaptureOrder, CaptureSetup, RecorderEvent } from './messages.js';
import type { Camera } from './settings.js';

const RESTART_SECONDS = 2;

export interface ChannelContext {
  store: Store;
  limits: SegmentLimits;
  scripts: Record<'capture' | 'coder', URL>;
  onEvent(event: RecorderEvent): void;
  /** The camera's state has changed. */
  onChange(): void;
}

export class Channel {
  /** Frames: taken within the timetable, lost to overload, stored, and refused by the disk. */
  readonly counts = { frames: 0, dropped: 0, recorded: 0, unwritten: 0, bytes: 0, alarms: 0, restarts: 0 };
  /** `absent`: its file or program has not been found since the start. */
  state: 'loading' | 'ready' | 'starting' | 'up' | 'down' | 'absent' | 'ended' | 'failed' = 'loading';
  private readonly writer: SegmentWriter;
  private worker: Worker | undefined;
  private childPid: number | undefined;
  private isStopping = false;
  private recordedUpTo: number;
  private alarm: Item | undefined;
  private writeFailure: string | undefined;
  /** Messages are dealt with one after another. */
  private work = Promise.resolve();

  constructor(
    readonly camera: Camera,
    private readonly context: ChannelContext,
  ) {
    const { store, limits } = context;
    this.recordedUpTo = store.endOf(camera.name);
    this.writer = new SegmentWriter(store, camera.name, limits, ({ item, start, end, frames }) => {
      this.emit('segment', {
        path: store.pathOf(item),
        from: isoTime(start),
        to: isoTime(end),
        frames,
        bytes: item.bytes,
      });
    });
  }

  /** Until the camera has ended, and all its footage is stored. */
  async run(): Promise<void> {
    for (let failure; (failure = await this.runThread()) && !this.isStopping;) {
      await this.handle({ type: 'down', reason: `its thread failed: ${failure.message}`, retry: RESTART_SECONDS });
      await setTimeout(1000 * RESTART_SECONDS);
      if (this.isStopping) break;
    }
  }

  start(): void {
    if (this.state !== 'ready') return;
    this.state = 'starting';
    this.order({ type: 'start' });
  }

  stop(): void {
    this.isStopping = true;
    this.order({ type: 'stop' });
  }

  /** For when the process is about to die. */
  killCommand(): void {
    if (this.childPid !== undefined) signalCommand(this.childPid, 'SIGKILL');
    this.childPid = undefined;
  }

  private async runThread(): Promise<Error | undefined> {
    const { scripts } = this.context;
    const workerData: CaptureSetup = {
      camera: this.camera,
      recordedUpTo: this.recordedUpTo,
      coderScript: scripts.coder.href,
    };
    // A pipe's descriptor is closed by its socket. If it were tracked, the thread's end would close its number again.
    const options = { workerData, resourceLimits: THREAD_LIMITS, trackUnmanagedFds: false };
    const worker = (this.worker = new Worker(scripts.capture, options));
    let failure: Error | undefined;
    worker.on('error', (error) => (failure = error));
    worker.on('message', (message: CaptureMessage) => {
      if (message.type === 'child') this.childPid = message.pid;
      else this.work = this.work.then(() => this.handle(message));
    });
    await new Promise((resolve) => worker.on('exit', resolve));
    await this.work;
    this.killCommand();
    this.writer.finish();
    return failure;
  }

  private order(order: CaptureOrder): void {
    this.worker?.postMessage(order);
  }

  private emit(event: string, fields: object): void {
    this.context.onEvent({ event, camera: this.camera.name, ...fields });
  }

  private async handle(message: CaptureMessage): Promise<void> {
    const { counts } = this;
    switch (message.type) {
      case 'ready':
        this.state = 'ready';
        return this.context.onChange();
      case 'gop':
        await this.write(message.gop, message.bytes);
        return this.order({ type: 'written', bytes: message.bytes });
      case 'break':
        return this.writer.finish();
      case 'alarm':
      case 'alarm-end':
        return this.noteAlarm(message);
      case 'up':
        this.state = 'up';
        return this.emit('up', { width: message.width, height: message.height, frameRate: message.frameRate });
      case 'down':
        this.state = message.isAbsent && ['starting', 'absent'].includes(this.state) ? 'absent' : 'down';
        if (message.retry !== undefined) counts.restarts++;
        this.emit('down', { reason: message.reason, retry: message.retry });
        return this.context.onChange();
      case 'count':
        counts.frames += message.frames;
        counts.dropped += message.dropped;
        if (message.dropped > 0) this.emit('dropped', { frames: message.dropped, total: counts.dropped });
        return;
      case 'warning':
        return this.emit('warning', { message: message.message });
      case 'ended':
        if (this.state !== 'absent' && message.hasFailed) this.state = 'failed';
        else if (this.state !== 'absent' && this.state !== 'down') this.state = 'ended';
        this.context.onChange();
        return void this.worker?.terminate();
    }
  }

  private async write(gop: Gop, bytes: number): Promise<void> {
    const { counts } = this;
    try {
      await this.writer.write(gop);
      if (this.writeFailure !== undefined) this.emit('writing', { unwritten: counts.unwritten });
      this.writeFailure = undefined;
      this.recordedUpTo = gop.end;
      counts.recorded += gop.packets.length;
      counts.bytes += bytes;
    } catch (error) {
      counts.unwritten += gop.packets.length;
      this.noteWriteFailure(error);
    }
  }

  private noteWriteFailure(error: unknown): void {
    const reason = (error as Error).message;
    if (reason !== this.writeFailure) this.emit('write-failed', { reason });
    this.writeFailure = reason;
  }

  /** An alarm's file holds the lines that were printed for it. */
  private noteAlarm(message: CaptureMessage & { type: 'alarm' | 'alarm-end' }): void {
    const { store } = this.context;
    const { type, time, ...details } = message;
    if (type === 'alarm') {
      this.alarm = store.newItem({ camera: this.camera.name, time, kind: 'alarm', isSealed: false });
      this.counts.alarms++;
    }
    if (!this.alarm) return;
    const span = message.type === 'alarm' ? { from: isoTime(message.from) } : { to: isoTime(message.to) };
    const line = {
      event: type,
      camera: this.camera.name,
      id: stemOf(this.alarm),
      time: isoTime(time),
      ...details,
      ...span,
    };
    try {
      if (!this.alarm.isGone) store.append(this.alarm, asciiBytes(`${JSON.stringify(line)}\n`));
    } catch (error) {
      this.noteWriteFailure(error);
    }
    this.context.onEvent(line);
  }
}
