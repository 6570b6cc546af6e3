// Takes chunks from the queue, one at a time, until it is stopped.
import { once } from 'node:events';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { Job } from 'bullmq';
import { CodecError } from '../../core/errors.js';
import { statOf } from '../paths.js';
import { codeChunk, type CreateEncoder } from './chunk-coder.js';
import { FOLDER_PREFIX } from './chunk-files.js';
import { type ChunkJob, connect, QUEUE_NAME } from './connection.js';

/** A chunk that has been the death of this many workers fails. */
const MOST_DEATHS = 4;
const DEATH_CHECK_MILLISECONDS = 1000;
const JOB_FOLDER = new RegExp(`[/\\\\](\\${FOLDER_PREFIX}[\\da-f-]{36})$`);

export interface WorkerSettings<Setup, Options> {
  address: string;
  /** The shared folder as this machine sees it. Default: where the job says. */
  storage: string | undefined;
  release: string;
  /** How long after this worker's last sign of life its chunk goes to another, in milliseconds. */
  lease: number;
  createEncoder: CreateEncoder<Setup, Options>;
  signal: AbortSignal;
  onEvent(event: { event: string } & Record<string, unknown>): void;
}

/** Whatever Redis says, only the files of a job's own folder are touched. */
function folderOf({ folder, chunk }: ChunkJob, storage: string | undefined): string {
  const [, name] = JOB_FOLDER.exec(folder) ?? [];
  if (!name || !Number.isSafeInteger(chunk))
    throw new CodecError('invalid-data', 'the job is not from fieldcodec encode');
  const path = storage === undefined ? folder : join(storage, name);
  if (statOf(path)) return path;
  throw new CodecError(
    'io',
    `there is no ${path}; give the worker --storage, the shared folder as its machine sees it`,
  );
}

export async function runWorker<Setup, Options>(settings: WorkerSettings<Setup, Options>): Promise<void> {
  const { release, lease, signal, onEvent } = settings;
  const { bullmq, redis, name } = await connect(settings.address, { maxRetriesPerRequest: null });

  async function work({ data, id }: Job<ChunkJob>): Promise<void> {
    const start = performance.now();
    onEvent({ event: 'started', job: id, chunk: data.chunk });
    try {
      if (data.release !== release) throw new CodecError('io', `it has fieldcodec ${release}, not ${data.release}`);
      const frames = await codeChunk(folderOf(data, settings.storage), data.chunk, settings.createEncoder);
      onEvent({ event: 'finished', job: id, chunk: data.chunk, frames, seconds: (performance.now() - start) / 1000 });
    } catch (error) {
      const reason = (error as Error).message;
      onEvent({ event: 'failed', job: id, chunk: data.chunk, reason });
      // What the codec refuses, it will refuse anywhere.
      const isFinal = error instanceof CodecError && error.code !== 'io';
      throw new (isFinal ? bullmq.UnrecoverableError : Error)(`on ${hostname()}, ${reason}`);
    }
  }

  const timing = { lockDuration: lease, lockRenewTime: lease / 3, stalledInterval: DEATH_CHECK_MILLISECONDS };
  const worker = new bullmq.Worker(QUEUE_NAME, work, {
    connection: redis,
    ...timing,
    maxStalledCount: MOST_DEATHS - 1,
  });
  worker.on('error', ({ message }) => {
    onEvent({
      event: 'warning',
      message: redis.status === 'ready' ? message : `the connection to ${name} is lost; waiting for it`,
    });
  });
  await worker.waitUntilReady();
  onEvent({ event: 'ready', queue: name });
  if (!signal.aborted) await once(signal, 'abort');
  // The chunk in hand is finished first, unless there is no one to tell.
  await worker.close(redis.status !== 'ready');
  redis.disconnect();
}
