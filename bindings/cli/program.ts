// How every command ends: exit 0, 1 for bad data or I/O, 2 for bad usage, with one line that says why.
import { Command, CommanderError } from 'commander';
import { CodecError } from '../core/errors.js';
import { discardUnfinishedFiles } from '../node/output-file.js';
import { say } from './terminal.js';

export const usageError = (message: string): CodecError => new CodecError('invalid-option', message);

export function createProgram(name: string): Command {
  return new Command(name).exitOverride().configureOutput({
    outputError: (text) =>
      say(
        text
          .trim()
          .replace(/^error: /, '')
          .replace('\n(Did you', ' (did you'),
      ),
  });
}

/** Node would leave in silence when a command waits for something that nothing is left to bring. */
function reportStall(): void {
  discardUnfinishedFiles();
  say('internal error: the command stopped making progress');
  process.exitCode = 1;
}

export async function runProgram(program: Command): Promise<void> {
  process.once('beforeExit', reportStall);
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      // It has printed its own message.
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else if (error instanceof CodecError) {
      say(error.message);
      // An interruption has set its own.
      if (error.code !== 'aborted') process.exitCode = error.code === 'invalid-option' ? 2 : 1;
    } else {
      say(`internal error: ${error instanceof Error ? error.message : String(error)}`);
      process.exitCode = 1;
    }
  } finally {
    process.off('beforeExit', reportStall);
  }
}
