// Sockets between processes of this machine. On Linux and Windows they are no files, so they need no room on a disk
// and leave nothing behind.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type OnReadOpts, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const SOCKETS_ARE_FILES = !['linux', 'win32'].includes(process.platform);

export function localAddress(name: string): string {
  if (SOCKETS_ARE_FILES) return join(tmpdir(), name);
  return process.platform === 'linux' ? `\0${name}` : `\\\\?\\pipe\\${name}`;
}

/**
 * Two joined sockets, of which the first reads as `onread` says. The pipes that Node makes for a child cannot: they
 * allocate for every 64 kB, which for raw video costs as much as encoding it.
 */
export function socketPair(onread: OnReadOpts): [reader: Socket, writer: Promise<Socket>] {
  const [path, password] = [localAddress(`fieldcodec-${randomUUID().slice(0, 13)}`), randomUUID()];
  const server = createServer().listen(path);
  const reader = connect({ path, onread });
  reader.write(password);
  const writer = new Promise<Socket>((resolve, reject) => {
    server.on('error', reject).on('connection', (socket) => {
      // Any process may connect, and would be sent the pictures.
      const check = ([said]: Buffer[]): unknown => (String(said) === password ? resolve(socket) : socket.destroy());
      once(socket, 'data').then(check, () => undefined);
    });
    reader.once('close', () => reject(new Error('a local socket closed')));
  });
  return [reader, writer.finally(() => server.close())];
}
