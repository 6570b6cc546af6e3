import { type Command, Option } from 'commander';
import type { Frame } from '../core/frame.js';
import { FRAME_FORMATS } from '../formats/output-formats.js';
import type { Input } from '../node/input.js';
import type { OutputTarget } from '../node/output.js';
import { isStandardOutput, shellQuote } from '../node/paths.js';
import { addInputFlags, type InputFlags, withInputs } from './input-flags.js';
import { Job } from './job.js';
import { usageError } from './program.js';
import { report } from './report.js';
import { chooseTarget, formatNames, listExtensions } from './targets.js';
import { formatBytes, formatFrames, formatSpeed } from './units.js';

interface DecodeFlags extends InputFlags {
  output?: string;
  outputFormat?: string;
  json?: boolean;
}

async function decode(input: Input, target: OutputTarget<Frame>, flags: DecodeFlags): Promise<void> {
  const job = new Job(input, flags.frames);
  const output = job.addOutput(target, { video: input.info });
  const ending = await job.run({ preferred: () => target.format.preferred, write: (frame) => output.write(frame) });
  if (!ending) return;
  const { frames, seconds } = ending;
  await report(ending, {
    json: flags.json,
    fields: { width: input.info.width, height: input.info.height, bytes: output.bytes },
    summary: [formatFrames(frames), formatBytes(output.bytes), formatSpeed(frames / seconds)].join(', '),
    stdoutTaken: isStandardOutput(target.path),
  });
}

export function addDecodeCommand(program: Command): void {
  const command = program
    .command('decode')
    .description('write any input as uncompressed frames')
    .usage('<input> -o <output> [options]')
    .argument('<input>', 'a file, a folder, frame%04d.jpg, or - for standard input')
    .optionsGroup('Output:')
    .option('-o, --output <file>', `${listExtensions(FRAME_FORMATS)}, or - for standard output`)
    .addOption(new Option('--output-format <name>', 'in place of an extension').choices(formatNames(FRAME_FORMATS)))
    .addOption(new Option('--preview <size>', 'decode .fcw at a smaller size').choices(['half', 'quarter', 'eighth']))
    .addOption(new Option('--object <name>', 'decode one MPEG-4 object alone').choices(['target', 'background']))
    .option('--json', 'print the result as JSON');
  addInputFlags(command, { fps: true, frames: true });
  command.action(async (path: string, flags: DecodeFlags) => {
    if (flags.output === undefined) throw usageError('name the output with -o, as in -o out.png');
    const target = chooseTarget(flags.output, FRAME_FORMATS, flags.outputFormat);
    const pipeCommand = (): string => `fieldcodec decode - -o ${shellQuote(target.path)}`;
    await withInputs([path], flags, { pipeCommand, oneSize: target.format.oneSize }, ([input]) =>
      decode(input, target, flags),
    );
  });
}
