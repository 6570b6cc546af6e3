// Works out from its name what an output is to hold.
import type { OutputFormat } from '../formats/output-formats.js';
import { followLinks } from '../node/output-file.js';
import type { OutputTarget } from '../node/output.js';
import { extensionOf, isStandardOutput, statOf } from '../node/paths.js';
import { usageError } from './program.js';

export const formatNames = (formats: readonly OutputFormat<never>[]): string[] =>
  formats.flatMap((format) => format.extensions);

export const listExtensions = (formats: readonly OutputFormat<never>[]): string =>
  formats.map((format) => `.${format.extensions[0]}`).join(' ');

export function formatNamed<Format extends OutputFormat<never>>(
  formats: readonly Format[],
  name: string,
): Format | undefined {
  return formats.find((format) => format.extensions.includes(name));
}

/** Standard output, a pipe or a device, whose name need not say what it holds. */
export function isStream(path: string): boolean {
  const stats = statOf(path);
  return isStandardOutput(path) || (stats !== undefined && !stats.isFile() && !stats.isDirectory());
}

export function checkOutputName(path: string): void {
  if (path === '') throw usageError('the name of an output is empty');
  if (/[/\\]$/.test(path) || statOf(path)?.isDirectory()) throw usageError(`${path} is a folder; name a file in it`);
}

export function chooseTarget<Item>(
  path: string,
  formats: readonly OutputFormat<Item>[],
  formatName?: string,
): OutputTarget<Item> {
  checkOutputName(path);
  const format = formatNamed(formats, formatName ?? extensionOf(path)) ?? (isStream(path) ? formats[0] : undefined);
  if (!format) throw usageError(`the name ${path} must end in one of ${listExtensions(formats)}`);
  return { path, format };
}

function placeOf(path: string): string {
  if (isStandardOutput(path)) return '-';
  try {
    return followLinks(path);
  } catch {
    // Opening it will say what is wrong.
    return path;
  }
}

export function checkDistinct(first: string, second: string): void {
  if (placeOf(first) === placeOf(second) && !statOf(placeOf(first))?.isCharacterDevice()) {
    throw usageError(`two outputs cannot both go to ${first}`);
  }
}
