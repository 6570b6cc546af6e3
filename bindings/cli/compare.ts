import type { Command } from 'commander';
import type { Comparer, Comparison, Quality } from '../compare/comparer.js';
import { CodecError } from '../core/errors.js';
import { colorKindOf } from '../formats/video.js';
import type { Input } from '../node/input.js';
import { isStandardInput, shellQuote } from '../node/paths.js';
import { addInputFlags, type InputFlags, withInputs } from './input-flags.js';
import { usageError } from './program.js';
import { Progress } from './progress.js';
import { loadRegions } from './roi.js';
import { print, warn } from './terminal.js';
import { formatDecibels, formatFrames } from './units.js';
import * as values from './values.js';

interface CompareFlags extends InputFlags {
  roi?: values.RoiSource;
  json?: boolean;
}

function formatTable(comparison: Comparison): string {
  const line = (name: string, cells: string[]): string =>
    name.padEnd(5) + cells.map((cell) => cell.padStart(11)).join('');
  const row = (name: string, { psnr, ssim, rmsError, maxError }: Quality): string =>
    line(name, [formatDecibels(psnr), Number.isNaN(ssim) ? '-' : ssim.toFixed(6), rmsError.toFixed(3), `${maxError}`]);
  const planes = Object.entries(comparison.planes);
  return [
    `${formatFrames(comparison.frames)}, ${comparison.bitDepth} bits`,
    line('', ['PSNR dB', 'SSIM', 'RMS error', 'Max error']),
    ...planes.map(([name, quality]) => row(name.toUpperCase(), quality)),
    ...(planes.length > 1 ? [row('All', comparison)] : []),
  ].join('\n');
}

async function comparePairs([a, b]: Input[], comparer: Comparer, flags: CompareFlags): Promise<void> {
  const { roi, frames: maxFrames = Infinity } = flags;
  const boxesOf = typeof roi === 'string' ? await loadRegions([roi], a.info) : undefined;
  const progress = new Progress(a.info.expectedFrames ?? b.info.expectedFrames);
  const preferred = [a, b].some(({ info }) => colorKindOf(info.format) === 'yuv') ? 'yuv' : 'rgb';
  while (progress.frames < maxFrames) {
    const [first, second] = [await a.read(preferred), await b.read(preferred)];
    if (!first || !second) {
      const [shorter, longer] = first ? [b, a] : [a, b];
      if (progress.frames === 0) throw new CodecError('truncated', `${shorter.name}: it holds no frames`);
      if (first === second) return;
      const lengths = `${shorter.name} ends after ${formatFrames(progress.frames)}, but ${longer.name} goes on`;
      throw new CodecError('invalid-data', `${lengths}; --frames ${progress.frames} compares only those`);
    }
    comparer.add(first, second, boxesOf?.(progress.frames));
    progress.advance();
  }
}

async function compare(inputs: Input[], flags: CompareFlags): Promise<void> {
  const { Comparer } = await import('../compare/comparer.js');
  // JPEG is always full range, so coding video as JPEG stretches its levels.
  const matchRanges = inputs.some((input) => input.type === 'JPEG');
  const comparer = await Comparer.create({
    area: typeof flags.roi === 'object' ? flags.roi : undefined,
    matchRanges,
    onWarning: warn,
  });
  let failure: Error | undefined;
  await comparePairs(inputs, comparer, flags).catch((error: Error) => (failure = error));
  const result = comparer.result();
  if (result.frames > 0 && Object.keys(result.planes).length === 0) {
    throw (
      failure ?? new CodecError('invalid-data', `${String(flags.roi)}: none of its boxes is in the frames compared`)
    );
  }
  if (result.frames > 0) {
    await print(flags.json ? JSON.stringify({ ...result, error: failure?.message }) : formatTable(result));
  }
  if (failure) throw failure;
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('measure PSNR, SSIM and the largest error')
    .argument('<original>', 'a file, or - for standard input')
    .argument('<copy>', 'likewise')
    .option('--roi <x,y,w,h|file>', 'compare only this rectangle, or the boxes listed for each frame', values.roiSource)
    .option('--json', 'print the result as JSON');
  addInputFlags(command, { frames: true });
  command.action(async (original: string, copy: string, flags: CompareFlags) => {
    const paths = [original, copy];
    if (flags.roi === 'auto') throw usageError('compare takes the boxes as a file; `fieldcodec track` prints them');
    if (paths.every(isStandardInput)) throw usageError('only one of the two can be standard input');
    const pipeCommand = (piped: number): string =>
      `fieldcodec compare ${paths.map((path, index) => (index === piped ? '-' : shellQuote(path))).join(' ')}`;
    await withInputs(paths, flags, { pipeCommand, oneSize: true }, (inputs) => compare(inputs, flags));
  });
}
