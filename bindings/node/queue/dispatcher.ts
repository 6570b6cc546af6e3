// Cuts frames into chunks for the workers, and gives their packets back in order. Where the cuts fall depends on the
// count of frames alone, so the stream is the same whoever codes what.
import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { CodecError } from '../../core/errors.js';
import type { Frame } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import { packedBytes } from '../../formats/raw.js';
import { ioError } from '../io-error.js';
import * as files from './chunk-files.js';
import { type ChunkJob, connect, type Connection, QUEUE_NAME } from './connection.js';

const POLL_MILLISECONDS = 50;
/** Workers that start with the job are given this long before their absence is mentioned. */
const PATIENCE_MILLISECONDS = 3000;
const COMMAND_MILLISECONDS = 10_000;
/** What a killed `encode` leaves in Redis goes after a day. */
const KEPT = { age: 86_400 };
const JOB_OPTIONS = { attempts: 4, backoff: { type: 'fixed', delay: 500 }, removeOnComplete: KEPT, removeOnFail: KEPT };

export interface DispatchSettings<Setup> {
  address: string;
  /** A folder that the workers share. */
  storage: string;
  release: string;
  chunkFrames: number;
  /** Passed to each chunk's encoder. */
  setup: Setup;
  signal: AbortSignal;
  onWarning(message: string): void;
}

interface Pending {
  chunk: number;
  isDone: boolean;
}

export class Dispatcher<Setup, Options> {
  decoderConfig: VideoDecoderConfig | undefined;
  private readonly queue: Queue<ChunkJob>;
  /** Chunks that are written and not yet joined, in order. */
  private readonly pending: Pending[] = [];
  private writer: files.RecordWriter | undefined;
  private frames = 0;
  private workers = 0;
  private lastStaffed = performance.now();
  private lastPoll = 0;

  private constructor(
    private readonly settings: DispatchSettings<Setup>,
    private readonly connection: Connection,
    private readonly folder: string,
  ) {
    this.queue = new connection.bullmq.Queue(QUEUE_NAME, {
      connection: connection.redis,
      defaultJobOptions: JOB_OPTIONS,
    });
    // Each failed command is dealt with where it is made.
    this.queue.on('error', () => undefined);
  }

  static async open<Setup, Options>(settings: DispatchSettings<Setup>): Promise<Dispatcher<Setup, Options>> {
    const failsFast = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: COMMAND_MILLISECONDS };
    const connection = await connect(settings.address, failsFast);
    const folder = join(resolve(settings.storage), files.FOLDER_PREFIX + randomUUID());
    const dispatcher = new Dispatcher<Setup, Options>(settings, connection, folder);
    try {
      await dispatcher.queue.waitUntilReady();
      mkdirSync(folder);
      return dispatcher;
    } catch (error) {
      await dispatcher.close();
      throw ioError(
        (error as NodeJS.ErrnoException).syscall === 'mkdir'
          ? `write to ${settings.storage}`
          : `use ${connection.name}`,
        error,
      );
    }
  }

  async encode(frame: Frame, options: Options): Promise<Packet[]> {
    const { chunkFrames, setup } = this.settings;
    // One chunk in each worker's hands and one waiting for it bounds the storage that is used.
    const packets = await this.collect(() => (this.writer ? Infinity : Math.max(1, 2 * this.workers)));
    if (!this.writer) {
      this.writer = new files.RecordWriter(files.framesPath(this.folder, this.frames / chunkFrames));
      this.writer.write({ setup, firstFrame: this.frames } satisfies files.ChunkSetup<Setup>);
    }
    const { format, width, height, bitDepth, colorSpace, timestamp } = frame;
    const fields: files.ChunkFrame<Options> = {
      frame: { format, width, height, bitDepth, colorSpace, timestamp },
      options,
    };
    this.writer.write(fields, packedBytes(frame));
    if (++this.frames % chunkFrames === 0) await this.submit();
    return packets;
  }

  async flush(): Promise<Packet[]> {
    if (this.writer) await this.submit();
    return this.collect(() => 0);
  }

  /** Takes back what is still queued, and removes the job's files. */
  async close(): Promise<void> {
    await Promise.allSettled(this.pending.splice(0).map(({ chunk }) => this.queue.remove(this.idOf(chunk))));
    await this.queue.close().catch(() => undefined);
    this.connection.redis.disconnect();
    try {
      this.writer?.close();
    } finally {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  private idOf(chunk: number): string {
    return `${basename(this.folder).slice(files.FOLDER_PREFIX.length)}-${chunk}`;
  }

  private async submit(): Promise<void> {
    this.writer?.close();
    this.writer = undefined;
    this.pending.push({ chunk: Math.ceil(this.frames / this.settings.chunkFrames) - 1, isDone: false });
    await this.poll();
  }

  /** Returns the packets that are ready, having waited until no more than `most()` chunks are pending. */
  private async collect(most: () => number): Promise<Packet[]> {
    const packets: Packet[] = [];
    for (;;) {
      if (this.settings.signal.aborted) throw new CodecError('aborted', 'interrupted; the output is as it was');
      if (performance.now() - this.lastPoll >= POLL_MILLISECONDS) await this.poll();
      while (this.pending[0]?.isDone) await this.join(this.pending.splice(0, 1)[0].chunk, packets);
      if (this.pending.length <= most()) return packets;
      await setTimeout(POLL_MILLISECONDS);
    }
  }

  /** Asking, where events could be missed, lets a job outlast a lost connection and even a Redis that forgot it. */
  private async poll(): Promise<void> {
    const { onWarning } = this.settings;
    const { name, redis } = this.connection;
    try {
      // In order, so that chunks are queued in order.
      for (const pending of this.pending) pending.isDone ||= await this.check(pending.chunk);
      // Some hosted servers do not list their clients.
      const listed = await this.queue.getWorkersCount().catch(() => 0);
      this.workers = Math.max(listed, await this.queue.getActiveCount());
      if (this.workers > 0) this.lastStaffed = performance.now();
      if (performance.now() - this.lastStaffed > PATIENCE_MILLISECONDS) {
        onWarning(`waiting for a worker; start one with: fieldcodec worker --queue ${name}`);
      }
    } catch (error) {
      if (error instanceof CodecError) throw error;
      if ((error as Error).name === 'ReplyError' && redis.status === 'ready') throw ioError(`use ${name}`, error);
      onWarning(`the connection to ${name} is lost; waiting for it`);
    }
    this.lastPoll = performance.now();
  }

  /** Queues a chunk if Redis does not know it, and says whether it is coded. */
  private async check(chunk: number): Promise<boolean> {
    const { queue, folder } = this;
    const jobId = this.idOf(chunk);
    const state = await queue.getJobState(jobId);
    if (state === 'unknown') await queue.add('chunk', { release: this.settings.release, folder, chunk }, { jobId });
    if (state === 'failed') {
      const first = chunk * this.settings.chunkFrames + 1;
      throw new CodecError('io', `the chunk from frame ${first} failed: ${(await queue.getJob(jobId))?.failedReason}`);
    }
    if (state === 'completed') await queue.remove(jobId);
    return state === 'completed';
  }

  private async join(chunk: number, packets: Packet[]): Promise<void> {
    const paths = [files.packetsPath(this.folder, chunk), files.framesPath(this.folder, chunk)];
    let result: files.ChunkResult | undefined;
    for await (const { fields, bytes } of files.readRecords(paths[0])) {
      if (result) packets.push({ ...(fields as files.ChunkPacket), data: bytes.slice() });
      else result = fields as files.ChunkResult;
    }
    this.decoderConfig ??= result?.decoderConfig;
    for (const message of result?.warnings ?? []) this.settings.onWarning(message);
    for (const path of paths) rmSync(path, { force: true });
  }
}
