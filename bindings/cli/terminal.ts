// Everything printed for people goes through here, so that a message never lands in the middle of the progress line.
import { ioError } from '../node/io-error.js';

const CLEAR_LINE = '\r\x1b[K';
const MAX_UNREAD_BYTES = 4e6;
const warnings = new Set<string>();
let statusShown = false;

// A closed pipe is reported by the write that meets it; as an event it would be a crash.
process.stdout.on('error', () => undefined);
process.stderr.on('error', () => undefined);

export const isInteractive = (): boolean => process.stderr.isTTY;

/** Names and file contents can hold line breaks and terminal commands. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** A line that the next one overwrites. */
export function showStatus(text: string): void {
  process.stderr.write(CLEAR_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
  statusShown = true;
}

export function clearStatus(): void {
  if (statusShown) process.stderr.write(CLEAR_LINE);
  statusShown = false;
}

/** One line on standard error. */
export function say(message: string): void {
  clearStatus();
  process.stderr.write(`fieldcodec: ${printable(message)}\n`);
}

let onWarning = (message: string): void => say(`warning: ${message}`);

/** For a thread, whose warnings are its parent's to show. */
export function redirectWarnings(listener: (message: string) => void): void {
  onWarning = listener;
}

/** Says each warning once. */
export function warn(message: string): void {
  if (!warnings.has(message)) onWarning(message);
  warnings.add(message);
}

/** A JSON line from a command that runs on, whether or not anybody reads. */
export function printEvent(event: object): void {
  if (process.stdout.writableLength < MAX_UNREAD_BYTES) process.stdout.write(`${JSON.stringify(event)}\n`);
}

/** A command's result. */
export function print(text: string, stream: NodeJS.WriteStream = process.stdout): Promise<void> {
  clearStatus();
  return new Promise((resolve, reject) => {
    stream.write(`${text}\n`, (error) => (error ? reject(ioError('print the result', error)) : resolve()));
  });
}
