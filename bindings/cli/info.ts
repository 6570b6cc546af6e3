import type { Command } from 'commander';
import { describeInput } from '../node/describe.js';
import { addInputFlags, type InputFlags, rawShape } from './input-flags.js';
import { print, printable, warn } from './terminal.js';
import { formatBitrate } from './units.js';

const wordsOf = (key: string): string => key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
const knownEntries = (facts: object): [string, unknown][] =>
  Object.entries(facts).filter(([, value]) => value !== undefined);

function formatValue(key: string, value: unknown): string {
  if (typeof value === 'number') {
    return key === 'bitrate' ? formatBitrate(value) : `${Number(value.toFixed(4))}${key === 'duration' ? ' s' : ''}`;
  }
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'object' || value === null) return String(value);
  return knownEntries(value)
    .map(([part, content]) => `${wordsOf(part)} ${formatValue(part, content)}`)
    .join(', ');
}

export function addInfoCommand(program: Command): void {
  const command = program
    .command('info')
    .description('describe a file')
    .argument('<input>', 'a file, a folder, frame%04d.png, or - for standard input')
    .option('--json', 'print the result as JSON');
  addInputFlags(command, {});
  command.action(async (path: string, flags: InputFlags & { json?: boolean }) => {
    const options = { raw: rawShape(flags), pipeCommand: 'fieldcodec info -', onWarning: warn };
    const { facts, failure } = await describeInput(path, options);
    const lines = knownEntries(facts).map(([key, value]) =>
      printable(wordsOf(key).padEnd(16) + formatValue(key, value)),
    );
    await print(flags.json ? JSON.stringify({ ...facts, error: failure?.message }) : lines.join('\n'));
    if (failure) throw failure;
  });
}
