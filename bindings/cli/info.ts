import { type Command, Option } from 'commander';
import type { RegionFact } from '../formats/region-log.js';
import type { Facts } from '../formats/video.js';
import { describeInput } from '../node/describe.js';
import { addInputFlags, type InputFlags, rawShape } from './input-flags.js';
import { print, printable, warn } from './terminal.js';
import { formatBitrate, formatFrames } from './units.js';

const wordsOf = (key: string): string => key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
const knownEntries = (facts: object): [string, unknown][] =>
  Object.entries(facts).filter(([, value]) => value !== undefined);

function formatValue(key: string, value: unknown): string {
  if (typeof value === 'number') {
    return key === 'bitrate' ? formatBitrate(value) : `${Number(value.toFixed(4))}${key === 'duration' ? ' s' : ''}`;
  }
  if (key === 'regions' && Array.isArray(value)) {
    const frames = new Set(value.map(({ frame }: RegionFact) => frame)).size;
    return `${value.length} in ${formatFrames(frames)} (--boxes lists them)`;
  }
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'object' || value === null) return String(value);
  return knownEntries(value)
    .map(([part, content]) => `${wordsOf(part)} ${formatValue(part, content)}`)
    .join(', ');
}

/** In the form that --roi reads, so every frame has a line. */
async function printBoxes({ frames = 0, regions = [] }: Facts): Promise<void> {
  const listed = regions as RegionFact[];
  for (let frame = 0, next = 0; frame < frames; frame++) {
    if (listed[next]?.frame !== frame) await print(JSON.stringify({ frame, box: null }));
    for (; listed[next]?.frame === frame; next++) await print(JSON.stringify(listed[next]));
  }
}

export function addInfoCommand(program: Command): void {
  const command = program
    .command('info')
    .description('describe a file')
    .argument('<input>', 'a file, a folder, frame%04d.png, or - for standard input')
    .option('--json', 'print the result as JSON')
    .addOption(
      new Option('--boxes', 'print only the regions that the stream carries, as JSON lines').conflicts('json'),
    );
  addInputFlags(command, {});
  command.action(async (path: string, flags: InputFlags & { json?: boolean; boxes?: boolean }) => {
    const options = { raw: rawShape(flags), pipeCommand: 'fieldcodec info -', onWarning: warn };
    const { facts, failure } = await describeInput(path, options);
    const lines = knownEntries(facts).map(([key, value]) =>
      printable(wordsOf(key).padEnd(16) + formatValue(key, value)),
    );
    if (flags.boxes) await printBoxes(facts);
    else await print(flags.json ? JSON.stringify({ ...facts, error: failure?.message }) : lines.join('\n'));
    if (failure) throw failure;
  });
}
