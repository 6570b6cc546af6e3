import type { Command } from 'commander';
import type { Frame } from '../core/frame.js';
import type { Packet } from '../core/packet.js';
import { FRAME_FORMATS, PACKET_FORMATS } from '../formats/output-formats.js';
import type { VideoInfo } from '../formats/video.js';
import type { Input } from '../node/input.js';
import type { OutputTarget } from '../node/output.js';
import { extensionOf, isStandardOutput } from '../node/paths.js';
import type { Box, Track } from '../tracker/index.js';
import { CODECS } from './codecs/table.js';
import { addInputFlags, type InputFlags, withInputs } from './input-flags.js';
import { Job } from './job.js';
import { usageError } from './program.js';
import { checkDistinct, checkOutputName, formatNamed, listExtensions } from './targets.js';
import { clearStatus, warn } from './terminal.js';
import * as values from './values.js';

interface TrackFlags extends InputFlags {
  output: string;
  init?: Box;
  overlay?: string;
}

interface VideoOutput {
  write(frame: Frame): Promise<void>;
  flush?(): Promise<void>;
  close?(): void;
}

const OVERLAY_FORMATS = [...PACKET_FORMATS, ...FRAME_FORMATS];

function toLine({ frame, box, state, confidence, error, globalMotion }: Track): string {
  const fields = {
    ...{ frame, box: box && [box.x, box.y, box.width, box.height], state, confidence },
    ...{ error: error && [error.x, error.y], globalMotion: [globalMotion.x, globalMotion.y] },
  };
  return `${JSON.stringify(fields)}\n`;
}

const JSON_LINES: OutputTarget<Track>['format'] = {
  extensions: ['jsonl'],
  open: async (sink) => ({ write: (track) => sink.append(new TextEncoder().encode(toLine(track))) }),
};

async function openOverlay(job: Job, path: string, source: VideoInfo): Promise<VideoOutput> {
  const video = { ...source, interlacing: undefined };
  const frameFormat = formatNamed(FRAME_FORMATS, extensionOf(path));
  if (frameFormat) return job.addOutput({ path, format: frameFormat }, { video });
  const [format] = PACKET_FORMATS.filter(({ extensions }) => extensions.includes(extensionOf(path)));
  const [codec] = CODECS.filter(({ name }) => name === format.codecs[0]);
  const encoder = await codec.createEncoder({ video, flags: {}, onWarning: warn });
  const output = job.addOutput({ path, format }, { video, codec: codec.name, decoderConfig: encoder.decoderConfig });
  async function deliver(packets: Promise<Packet[]>): Promise<void> {
    for (const packet of await packets) await output.write(packet);
  }
  return {
    write: (frame) => deliver(encoder.encode(frame, { keyFrame: output.asksForKeyFrame() })),
    flush: () => deliver(encoder.flush()),
    close: () => encoder.close(),
  };
}

async function track(input: Input, flags: TrackFlags): Promise<void> {
  const [{ Tracker }, { drawOverlay }] = await Promise.all([import('../tracker/index.js'), import('./overlay.js')]);
  const { width, height } = input.info;
  const tracker = await Tracker.create({ width, height, box: flags.init });
  const job = new Job(input, flags.frames);
  const lines = job.addOutput({ path: flags.output, format: JSON_LINES }, { video: input.info });
  const overlay = flags.overlay === undefined ? undefined : await openOverlay(job, flags.overlay, input.info);

  async function write(frame: Frame): Promise<void> {
    const result = await tracker.track(frame);
    if (isStandardOutput(flags.output) && process.stdout.isTTY) clearStatus();
    await lines.write(result);
    await overlay?.write(await drawOverlay(frame, result));
  }

  const flush = async (): Promise<void> => overlay?.flush?.();
  const ending = await job.run({ preferred: () => 'yuv', write, flush }).finally(() => overlay?.close?.());
  if (ending?.failure) throw ending.failure;
}

export function addTrackCommand(program: Command): void {
  const command = program
    .command('track')
    .description('find and follow a target, and print its box in each frame as JSON lines')
    .argument('<input>', 'a file, a folder, frame%04d.png, or - for standard input')
    .option('--init <x,y,w,h>', 'the target in the first frame (default: find one)', values.box)
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'where the lines go', '-')
    .option('--overlay <file>', `also write the video with the box drawn: ${listExtensions(OVERLAY_FORMATS)}`);
  addInputFlags(command, { fps: true, frames: true });
  command.action(async (path: string, flags: TrackFlags) => {
    checkOutputName(flags.output);
    if (flags.overlay !== undefined) {
      checkOutputName(flags.overlay);
      if (!formatNamed(OVERLAY_FORMATS, extensionOf(flags.overlay))) {
        throw usageError(`the name ${flags.overlay} must end in one of ${listExtensions(OVERLAY_FORMATS)}`);
      }
      checkDistinct(flags.output, flags.overlay);
    }
    const purpose = { asVideo: true, oneSize: true, pipeCommand: () => 'fieldcodec track -' };
    await withInputs([path], flags, purpose, ([input]) => track(input, flags));
  });
}
