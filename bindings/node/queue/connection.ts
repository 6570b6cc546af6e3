// BullMQ and its Redis client are optional peers, loaded only here.
import type * as BullMq from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';
import { CodecError } from '../../core/errors.js';
import { errorCode, ioError } from '../io-error.js';

export const QUEUE_NAME = 'fieldcodec';
const RECONNECT_MILLISECONDS = 500;

/** What Redis holds of a chunk. The rest is in files. */
export interface ChunkJob {
  /** Of fieldcodec. Another release may give other bytes. */
  release: string;
  /** The job's folder, as the machine that made it sees it. */
  folder: string;
  chunk: number;
}

export interface Connection {
  bullmq: typeof BullMq;
  redis: Redis;
  /** For messages: it has no password. */
  name: string;
}

async function loadPeers(): Promise<[typeof BullMq, typeof Redis]> {
  try {
    return [await import('bullmq'), (await import('ioredis')).Redis];
  } catch (cause) {
    if (errorCode(cause) !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new CodecError('unsupported', 'the queue needs two more packages: npm install bullmq ioredis', { cause });
  }
}

/** A client would fill in what is missing, and so reach a server that nobody named. */
export function checkAddress(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol) && /^(\/\d*)?$/.test(url.pathname)) return url;
  throw new CodecError('invalid-option', '--queue must be redis://HOST[:PORT][/DATABASE], or rediss:// for TLS');
}

/** The first attempt has to succeed. A connection that is lost later is made again. */
export async function connect(address: string, options: RedisOptions): Promise<Connection> {
  const url = checkAddress(address);
  const name = `${url.protocol}//${url.host}${url.pathname}`;
  const [bullmq, Client] = await loadPeers();
  let hasConnected = false;
  let failure: unknown;
  const redis = new Client(address, {
    ...options,
    password: process.env.FIELDCODEC_QUEUE_PASSWORD,
    lazyConnect: true,
    retryStrategy: () => (hasConnected ? RECONNECT_MILLISECONDS : null),
  });
  redis.on('error', (error) => (failure ??= error));
  await redis.connect().catch((error: unknown) => (failure ??= error));
  if (failure) {
    if (redis.status !== 'end') redis.disconnect();
    throw ioError(`reach the queue at ${name}`, failure);
  }
  hasConnected = true;
  return { bullmq, redis, name };
}
