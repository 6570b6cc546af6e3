// `encode --queue` and `worker`. Their work loads on demand, so that start-up stays quick.
import { type Command, Option } from 'commander';
import type { Codec } from '../codecs/codec.js';
import type { EncodeFlags } from '../encode-plan.js';
import { usageError } from '../program.js';
import { duration } from '../record/quantities.js';
import * as values from '../values.js';

const DEFAULT_LEASE_SECONDS = 10;

export interface QueueFlags {
  queue?: string;
  storage?: string;
  chunk?: number;
}

export interface WorkerFlags {
  queue: string;
  storage?: string;
  threads?: number;
  lease: number;
}

export function addQueueFlags(command: Command): void {
  command
    .optionsGroup('On other machines:')
    .option('--queue <redis://host:port>', 'have `fieldcodec worker` processes code the input in chunks')
    .option('--storage <folder>', "a folder that the workers share (default: the output's)")
    .option(
      '--chunk <frames>',
      'the length of a chunk (default: whole GOPs, about ten seconds)',
      values.wholeNumber(2),
    );
}

/** With `--queue`, a codec whose encoder is the workers. */
export function viaQueue(codec: Codec, flags: EncodeFlags, command: Command): Codec {
  const given = (names: (keyof EncodeFlags)[]): string | undefined => names.find((name) => flags[name] !== undefined);
  const { queue } = flags;
  if (queue === undefined) {
    if (given(['storage', 'chunk'])) throw usageError(`--${given(['storage', 'chunk'])} needs --queue`);
    return codec;
  }
  if (given(['recon', 'psnr']))
    throw usageError(`--${given(['recon', 'psnr'])} cannot go with --queue; use compare afterwards`);
  if (flags.buffer !== undefined || flags.bitrateMode === 'constant') {
    const flag = flags.buffer === undefined ? '--bitrate-mode constant' : '--buffer';
    throw usageError(`${flag} cannot go with --queue, because no chunk knows how full the one before left the buffer`);
  }
  const release = command.parent?.version() ?? '';
  return {
    ...codec,
    createEncoder: async (setup) =>
      (await import('./encoder.js')).createQueuedEncoder(codec, setup, { ...flags, queue }, release),
  };
}

export function addWorkerCommand(program: Command): void {
  const lease = new Option('--lease <time>', 'if this worker dies, its chunk goes to another after about this long');
  program
    .command('worker')
    .description('code chunks for `encode --queue`, until stopped')
    .requiredOption('--queue <redis://host:port>', 'the Redis that holds the queue')
    .option('--storage <folder>', "the shared folder as this machine sees it (default: encode's path to it)")
    .option('--threads <count>', 'the most threads to use; the output stays the same', values.wholeNumber(1, 1024))
    .addOption(lease.argParser(duration(0.5, 3600)).default(1e6 * DEFAULT_LEASE_SECONDS, `${DEFAULT_LEASE_SECONDS}s`))
    .action(async (flags: WorkerFlags) => (await import('./worker.js')).work(flags, program.version() ?? ''));
}
