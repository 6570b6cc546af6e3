// Keeps a second recorder out of a folder. The lock is a listening local socket, which the system releases however
// the process ends.
import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { CodecError } from '../../../core/errors.js';
import { errorCode } from '../../io-error.js';
import { localAddress, SOCKETS_ARE_FILES } from '../local-socket.js';

async function addressFor(folder: string): Promise<string> {
  const { dev, ino } = statSync(folder, { bigint: true });
  const address = localAddress(`fieldcodec-${dev}-${ino}`);
  if (!SOCKETS_ARE_FILES) return address;
  // One that nobody listens on is left from a crash.
  const probe = connect(address);
  await once(probe, 'connect').catch(() => rmSync(address, { force: true }));
  probe.destroy();
  return address;
}

/** Returns what releases the lock. */
export async function lockFolder(folder: string): Promise<() => void> {
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen(await addressFor(folder)), 'listening');
  } catch (error) {
    throw errorCode(error) === 'EADDRINUSE' ? new CodecError('io', `another recorder is writing to ${folder}`) : error;
  }
  return () => void server.close();
}
