// The flags of `encode`, and every check on them that needs no input.
import { type Command, Option } from 'commander';
import type { Frame } from '../core/frame.js';
import type { Packet } from '../core/packet.js';
import { FRAME_FORMATS, PACKET_FORMATS, type PacketFormat } from '../formats/output-formats.js';
import type { OutputTarget } from '../node/output.js';
import { extensionOf, isStandardOutput } from '../node/paths.js';
import type { Codec } from './codecs/codec.js';
import { CODEC_OPTIONS, type CodecFlags, RATE_FLAGS } from './codecs/flags.js';
import { CODECS } from './codecs/table.js';
import { addInputFlags, type InputFlags } from './input-flags.js';
import { usageError } from './program.js';
import { addQueueFlags, type QueueFlags, viaQueue } from './queue/flags.js';
import { checkRoiFlags } from './roi.js';
import { checkDistinct, checkOutputName, chooseTarget, formatNamed, formatNames } from './targets.js';
import { isStream, listExtensions } from './targets.js';

/** Names that promise some other format, which not even `--codec` may overrule. */
const FOREIGN_EXTENSIONS = 'bmp flv gif mkv mov mpg ogv png tif tiff ts webm webp wmv y4m yuv'.split(' ');

export interface EncodeFlags extends InputFlags, CodecFlags, QueueFlags {
  output?: string;
  codec?: string;
  outputFormat?: string;
  recon?: string;
  psnr?: boolean;
  json?: boolean;
}

export interface EncodePlan {
  flags: EncodeFlags;
  codec: Codec;
  output: OutputTarget<Packet>;
  recon: OutputTarget<Frame> | undefined;
  usesStandardOutput: boolean;
}

const keyOf = (option: Option): keyof CodecFlags => option.attributeName() as keyof CodecFlags;

export function addEncodeFlags(command: Command): void {
  const codecNames = CODECS.map((codec) => codec.name);
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', `${listExtensions(PACKET_FORMATS)}, or - for standard output`)
    .addOption(new Option('--codec <name>', "default: from the output's name").choices(codecNames))
    .addOption(new Option('--output-format <name>', 'in place of an extension').choices(formatNames(PACKET_FORMATS)))
    .option('--recon <file>', `also write what a decoder will show: ${listExtensions(FRAME_FORMATS)}`)
    .option('--psnr', 'measure the quality while encoding')
    .option('--json', 'print the result as JSON');
  addInputFlags(command, { fps: true, frames: true });
  addQueueFlags(command);
  for (const option of CODEC_OPTIONS) {
    const takers = CODECS.filter((codec) => codec.flags.includes(keyOf(option)));
    command.addOption(option.helpGroup(`For ${takers.map((codec) => codec.name).join(', ')}:`));
  }
}

function chooseFormat(path: string, { codec, outputFormat }: EncodeFlags): PacketFormat {
  const extension = extensionOf(path);
  const named = formatNamed(PACKET_FORMATS, outputFormat ?? extension);
  if (named) return named;
  const fitting = PACKET_FORMATS.filter((format) => codec === undefined || format.codecs.includes(codec));
  if (FOREIGN_EXTENSIONS.includes(extension)) {
    throw usageError(`encode cannot write .${extension}; the output's name must end in ${listExtensions(fitting)}`);
  }
  if (codec !== undefined || isStream(path)) return fitting[0];
  throw usageError(
    `the name ${path} does not say what to write; end it in ${listExtensions(fitting)}, or give --codec`,
  );
}

function checkCodecFlags(command: Command, codec: Codec): void {
  const given = CODEC_OPTIONS.filter((option) => {
    const key = keyOf(option);
    return command.getOptionValueSource(key) === 'cli' && option.negate === (command.getOptionValue(key) === false);
  });
  const stranger = given.find((option) => !codec.flags.includes(keyOf(option)));
  if (stranger) {
    const own = CODEC_OPTIONS.filter((option) => codec.flags.includes(keyOf(option))).map((option) => option.long);
    throw usageError(`${stranger.long} does not apply to ${codec.name}, which takes ${own.join(' ')}`);
  }
  const rates = given.filter((option) => RATE_FLAGS.includes(keyOf(option)));
  if (rates.length > 1) throw usageError(`give only one of ${rates.map((option) => option.long).join(' and ')}`);
}

export function planEncode(command: Command): EncodePlan {
  const flags = command.opts<EncodeFlags>();
  const path = flags.output;
  if (path === undefined) throw usageError('name the output with -o, as in -o out.mp4');
  checkOutputName(path);
  const format = chooseFormat(path, flags);
  const codecName = flags.codec ?? format.codecs[0];
  const codec = CODECS.find(({ name }) => name === codecName && format.codecs.includes(name));
  if (!codec) throw usageError(`.${format.extensions[0]} holds ${format.codecs.join(' or ')}, not ${codecName}`);
  checkCodecFlags(command, codec);
  checkRoiFlags(flags, codec.name, path);
  const recon = flags.recon === undefined ? undefined : chooseTarget(flags.recon, FRAME_FORMATS);
  if (recon) checkDistinct(path, recon.path);
  const usesStandardOutput = isStandardOutput(path) || isStandardOutput(recon?.path ?? '');
  return { flags, codec: viaQueue(codec, flags, command), output: { path, format }, recon, usesStandardOutput };
}
