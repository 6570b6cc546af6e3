// The flags of `record` and `export`. Their work loads on demand, so that start-up stays quick.
import { type Command, Option } from 'commander';
import type { ChannelContext } from '../../node/recorder/channel.js';
import { duration } from './quantities.js';

export interface RecordFlags {
  duration?: number;
  check?: boolean;
}

export interface ExportFlags {
  output?: string;
  camera?: string;
  from?: string;
  to?: string;
  duration?: number;
  alarm?: string;
  list?: boolean;
  skipGaps?: boolean;
  keyFile?: string;
  keyEnv?: string;
  json?: boolean;
}

export function addRecordCommand(program: Command, scripts: ChannelContext['scripts']): void {
  program
    .command('record')
    .description('record several cameras into an archive of segments, and print events as JSON lines')
    .argument('<config>', 'a JSON file: {"folder": "archive", "cameras": [{"name": "gate", "input": "gate.y4m"}]}')
    .option('--duration <time>', 'stop after this long, such as 90s or 2h', duration(0.1, 24 * 86_400))
    .option('--check', 'check the configuration, print what it comes to, and record nothing')
    .action(async (path: string, flags: RecordFlags) => (await import('./record.js')).record(path, flags, scripts));
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description("copy a camera's footage of a time range, or of an alarm, into one file")
    .argument('<archive>', "the recorder's configuration, its folder, or one segment")
    .optionsGroup('Footage:')
    .option('--camera <name>', 'default: the only one')
    .option('--from <time>', '"2026-03-01 14:05", 2026-03-01T13:05:00Z or "10 minutes ago" (default: the start)')
    .option('--to <time>', 'default: the end')
    .option('--duration <time>', 'in place of --to or --from, such as 90s', duration(0.001, 1e9))
    .addOption(new Option('--alarm <id>', 'an alarm, with its pre-roll').conflicts(['from', 'to', 'duration']))
    .addOption(new Option('--list', 'print the cameras and their alarms instead').conflicts(['alarm', 'output']))
    .optionsGroup('Output:')
    .option('-o, --output <file>', '.mp4, or .fcw for the wavelet codec; - for standard output')
    .option('--skip-gaps', 'play straight on where nothing was recorded')
    .option('--json', 'print the result as JSON')
    .optionsGroup('Encryption:')
    .option('--key-file <file>', "the key (default: the configuration's)")
    .addOption(new Option('--key-env <name>', 'an environment variable that holds it').conflicts('keyFile'))
    .action(async (path: string, flags: ExportFlags) => (await import('./export.js')).exportFootage(path, flags));
}
