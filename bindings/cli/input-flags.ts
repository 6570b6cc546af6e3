// The flags that say how to read an input, shared by the commands.
import { type Command, Option } from 'commander';
import type { RawFormat } from '../formats/raw.js';
import type { Ratio } from '../formats/video.js';
import { type Input, type InputOptions, openInput } from '../node/input.js';
import { usageError } from './program.js';
import { warn } from './terminal.js';
import * as values from './values.js';

export interface InputFlags {
  size?: { width: number; height: number };
  format?: RawFormat;
  fps?: Ratio;
  frames?: number;
  interlacing?: 'top-first' | 'bottom-first' | 'progressive';
  preview?: InputOptions['preview'];
  object?: InputOptions['object'];
}

export function addInputFlags(command: Command, wanted: { fps?: boolean; frames?: boolean }): void {
  command
    .optionsGroup('Input:')
    .option('--size <WxH>', 'read raw frames of this size', values.size)
    .option('--format <name>', 'pixel format of raw frames (default: I420)', values.rawFormat);
  if (wanted.fps) command.option('--fps <rate>', "frame rate (default: the input's, or 25)", values.frameRate);
  if (wanted.fps) {
    const interlacing = new Option('--interlacing <order>', "which field is the earlier (default: the input's flag)");
    command.addOption(interlacing.choices(['top-first', 'bottom-first', 'progressive']));
  }
  if (wanted.frames) command.option('--frames <count>', 'stop after this many frames', values.wholeNumber(1));
}

export function rawShape({ size, format }: InputFlags): InputOptions['raw'] {
  if (format && !size) throw usageError('--format describes raw frames, so it needs --size');
  return size && { ...size, ...(format ?? { format: 'I420', bitDepth: 8 }) };
}

export interface Purpose extends Pick<InputOptions, 'asVideo' | 'oneSize' | 'keepsOrientation'> {
  /** The command that would take input `index` from standard input. */
  pipeCommand(index: number): string;
}

/** Opens the inputs, and closes them when `work` ends. */
export async function withInputs<Result>(
  paths: string[],
  flags: InputFlags,
  { pipeCommand, ...purpose }: Purpose,
  work: (inputs: Input[]) => Promise<Result>,
): Promise<Result> {
  const raw = rawShape(flags);
  const { preview, object, interlacing } = flags;
  const options = {
    oneSize: purpose.asVideo,
    ...purpose,
    raw,
    preview,
    object,
    dropsTimestamps: flags.fps !== undefined,
    onWarning: warn,
  };
  const inputs: Input[] = [];
  try {
    for (const [index, path] of paths.entries()) {
      inputs.push(await openInput(path, { ...options, pipeCommand: pipeCommand(index) }));
    }
    if (raw && inputs.every((input) => input.type !== 'raw')) {
      throw usageError(`--size is for raw frames, but ${inputs[0].name} is ${inputs[0].type} and gives its own`);
    }
    if (preview && inputs[0].type !== 'FCW') {
      throw usageError(`--preview is for .fcw files, but ${inputs[0].name} is ${inputs[0].type}`);
    }
    if (object && inputs[0].info.codec !== 'mpeg4') {
      throw usageError(`--object is for MPEG-4 in the objects layout, which ${inputs[0].name} is not`);
    }
    for (const { info } of inputs) {
      if (interlacing) info.interlacing = interlacing === 'progressive' ? undefined : interlacing;
      info.frameRate = flags.fps ?? info.frameRate;
      if (flags.frames && info.expectedFrames) info.expectedFrames = Math.min(info.expectedFrames, flags.frames);
    }
    return await work(inputs);
  } finally {
    for (const input of inputs) input.close();
  }
}
