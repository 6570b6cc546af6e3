import type { Command } from 'commander';
import type { Comparison } from '../compare/comparer.js';
import { type Frame, isRgb } from '../core/frame.js';
import type { Packet } from '../core/packet.js';
import { uprightInfo } from '../formats/fit.js';
import { type ColorKind, framesPerSecond } from '../formats/video.js';
import type { Input } from '../node/input.js';
import { shellQuote } from '../node/paths.js';
import { countsToLight } from './codecs/sensor-depth.js';
import { addEncodeFlags, type EncodePlan, planEncode } from './encode-plan.js';
import { keepHeapSmall } from './heap.js';
import { type Purpose, withInputs } from './input-flags.js';
import { type Ending, Job } from './job.js';
import { report } from './report.js';
import { applyRoi } from './roi.js';
import { warn } from './terminal.js';
import { formatBitrate, formatBytes, formatDecibels, formatFrames, formatSpeed } from './units.js';

export interface EncodeResult extends Ending {
  bytes: number;
  bitrate: number;
  /** Leaves out reading, measuring and writing. */
  encoderSeconds: number;
  quality: Comparison | undefined;
}

/** What the codec and the output ask of the input. A region is given in the picture as it is shown. */
export function needsOf({ codec, output: { format }, flags }: EncodePlan): Omit<Purpose, 'pipeCommand'> {
  const keepsOrientation = format.hasTrackHeader && !flags.roi;
  return {
    asVideo: codec.isVideo,
    oneSize: codec.isVideo || format.oneSize || flags.roi?.includes('auto'),
    keepsOrientation,
  };
}

export async function encodeInput(input: Input, plan: EncodePlan): Promise<EncodeResult | undefined> {
  if (input.info.interlacing && !plan.codec.codesFields) {
    warn(`${input.name} is interlaced; its fields are coded together as frames`);
  }
  const { flags } = plan;
  const video = plan.codec.codesFields ? input.info : { ...input.info, interlacing: undefined };
  const toLight = plan.codec.isVideo ? countsToLight(video, flags) : undefined;
  const meter = flags.psnr ? await (await import('./quality-meter.js')).QualityMeter.create() : undefined;
  const reconstructions: Frame[] = [];
  const onReconstruction = plan.recon || meter ? (frame: Frame) => void reconstructions.push(frame) : undefined;
  const reconstructionKind = plan.recon?.format.preferred;
  const coder = await plan.codec.createEncoder({
    video,
    flags,
    isLive: input.live,
    onWarning: warn,
    onReconstruction,
    reconstructionKind,
  });
  const encoder = await applyRoi(coder, flags, video).catch((error: unknown) => {
    coder.close();
    throw error;
  });

  keepHeapSmall();
  const job = new Job(input, flags.frames);
  const output = job.addOutput(plan.output, { video, codec: plan.codec.name, decoderConfig: encoder.decoderConfig });
  const recon = plan.recon && job.addOutput(plan.recon, { video: uprightInfo(video) });
  const bitrate = (frames: number): number => Math.round((8 * output.bytes * framesPerSecond(video)) / frames);
  let encoderSeconds = 0;

  const upright = async (frame: Frame): Promise<Frame> =>
    video.orientation ? (await import('../formats/turn.js')).turnFrame(frame, video.orientation) : frame;

  async function deliver(code: () => Promise<Packet[]>): Promise<void> {
    const start = performance.now();
    const packets = await code();
    encoderSeconds += (performance.now() - start) / 1000;
    for (const packet of packets) await output.write(packet);
    for (const frame of reconstructions.splice(0)) {
      meter?.addReconstruction(frame);
      await recon?.write(await upright(frame));
    }
  }

  // A bound on the error is meant of the colours that people see.
  let preferred: ColorKind = flags.maxError === undefined && !flags.lossless ? 'yuv' : 'rgb';

  async function write(source: Frame): Promise<void> {
    const frame = toLight ? await toLight(source) : source;
    // RGB is converted to the stream's colour space, whereas a later JPEG's own planes would not match it.
    if (plan.codec.isVideo && isRgb(frame.format)) preferred = 'rgb';
    meter?.addSource(frame);
    return deliver(() => encoder.encode(frame, { keyFrame: output.asksForKeyFrame(flags.lookahead) }));
  }

  const flush = (): Promise<void> => deliver(() => encoder.flush());
  const consumer = { preferred: () => preferred, write, flush, bitrate, isAllOrNothing: flags.queue !== undefined };
  const ending = await job.run(consumer).finally(() => encoder.close());
  if (!ending) return undefined;
  return { ...ending, bytes: output.bytes, bitrate: bitrate(ending.frames), encoderSeconds, quality: meter?.result() };
}

export async function encodeAndReport(input: Input, plan: EncodePlan): Promise<void> {
  const result = await encodeInput(input, plan);
  if (!result) return;
  const { frames, bytes, bitrate, seconds, quality } = result;
  const { width, height } = input.info;
  const bitsPerPixel = `${((8 * bytes) / (frames * width * height)).toFixed(3)} bits/pixel`;
  const rate = plan.output.format.onePicture ? bitsPerPixel : formatBitrate(bitrate);
  const summary = [formatFrames(frames), formatBytes(bytes), rate, formatSpeed(frames / seconds)];
  if (quality) summary.push(`PSNR ${formatDecibels(quality.psnr)} dB`);
  await report(result, {
    json: plan.flags.json,
    fields: { codec: plan.codec.name, width, height, frameRate: framesPerSecond(input.info), bytes, bitrate, quality },
    summary: summary.join(', '),
    summaryWanted: quality !== undefined,
    stdoutTaken: plan.usesStandardOutput,
  });
}

export function addEncodeCommand(program: Command): void {
  const command = program
    .command('encode')
    .description('compress video or pictures')
    .usage('<input> -o <output> [options]')
    .argument('<input>', 'a file, a folder, frame%04d.png, or - for standard input');
  addEncodeFlags(command);
  command.action(async (path: string) => {
    const plan = planEncode(command);
    const pipeCommand = (): string => `fieldcodec encode - -o ${shellQuote(plan.output.path)}`;
    await withInputs([path], plan.flags, { ...needsOf(plan), pipeCommand }, ([input]) => encodeAndReport(input, plan));
  });
}
