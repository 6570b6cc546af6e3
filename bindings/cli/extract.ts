import { type Command, Option } from 'commander';
import type { Packet } from '../core/packet.js';
import { PACKET_FORMATS } from '../formats/output-formats.js';
import type { Mpeg4ExtractOptions } from '../mpeg4/objects/extract.js';
import { nameOf, naming, openSniffed } from '../node/input.js';
import type { OutputTarget } from '../node/output.js';
import { identityOf, isStandardInput, isStandardOutput } from '../node/paths.js';
import { Job, type JobInput } from './job.js';
import { usageError } from './program.js';
import { report } from './report.js';
import { chooseTarget, formatNames, listExtensions } from './targets.js';
import { warn } from './terminal.js';
import { formatBytes, formatFrames } from './units.js';

const FORMATS = PACKET_FORMATS.filter(({ codecs }) => codecs.includes('mpeg4'));

interface ExtractFlags extends Partial<Mpeg4ExtractOptions> {
  output?: string;
  outputFormat?: string;
  json?: boolean;
}

async function openPackets(path: string, options: Mpeg4ExtractOptions): Promise<JobInput<Packet>> {
  const { openObject } = await import('../formats/mpeg4-object.js');
  const { file, reader, format } = await openSniffed(path, { pipeCommand: 'fieldcodec encode -' });
  try {
    if (!format.readTrack) throw usageError(`it is ${format.name}, not MPEG-4 in the objects layout`);
    const track = await format.readTrack(reader, warn);
    const { info, read } = await openObject(track, options, warn);
    const identities = new Set([identityOf(isStandardInput(path) ? 0 : path)]);
    return {
      ...{ name: nameOf(path), type: format.name, live: file.size === undefined, info, identities },
      read: () => naming(path, read),
      close() {
        file.close();
        track.close?.();
      },
    };
  } catch (error) {
    file.close();
    throw error;
  }
}

async function extract(input: JobInput<Packet>, target: OutputTarget<Packet>, json?: boolean): Promise<void> {
  const job = new Job(input);
  const output = job.addOutput(target, { video: input.info, codec: 'mpeg4' });
  const ending = await job.run({ preferred: () => undefined, write: (packet) => output.write(packet) });
  if (!ending) return;
  await report(ending, {
    json,
    fields: { width: input.info.width, height: input.info.height, bytes: output.bytes },
    summary: `${formatFrames(ending.frames)}, ${formatBytes(output.bytes)}`,
    stdoutTaken: isStandardOutput(target.path),
  });
}

export function addExtractCommand(program: Command): void {
  const layouts = 'stream, the default, for any player; objects is smaller, and for fieldcodec only';
  program
    .command('extract')
    .description('take one object out of MPEG-4 in the objects layout, without recoding it')
    .usage('<input> --object <name> -o <output> [options]')
    .argument('<input>', 'a file, or - for standard input')
    .addOption(new Option('--object <name>', 'the one to keep').choices(['target', 'background']))
    .option('-o, --output <file>', `${listExtensions(FORMATS)}, or - for standard output`)
    .addOption(new Option('--output-format <name>', 'in place of an extension').choices(formatNames(FORMATS)))
    .addOption(new Option('--layout <name>', layouts).choices(['stream', 'objects']))
    .option('--json', 'print the result as JSON')
    .action(async (path: string, { object, layout, output, outputFormat, json }: ExtractFlags) => {
      if (object === undefined) throw usageError('name the object, with --object target or --object background');
      if (output === undefined) throw usageError(`name the output with -o, as in -o ${object}.m4v`);
      const target = chooseTarget(output, FORMATS, outputFormat);
      const input = await naming(path, () => openPackets(path, { object, layout }));
      await extract(input, target, json).finally(() => input.close());
    });
}
