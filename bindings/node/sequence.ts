// A folder of pictures, or a name such as frame%04d.png, as a list of files.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CodecError } from '../core/errors.js';
import { ioError } from './io-error.js';
import { NumberedName } from './numbered-name.js';
import { extensionOf, statOf } from './paths.js';

/** A file with one of these names is a frame even if it is damaged, so that no frame goes missing unnoticed. */
const PICTURE_EXTENSIONS = ['jpg', 'jpeg', 'png', 'pbm', 'pgm', 'ppm', 'pnm', 'tif', 'tiff'];

export interface SequenceOptions {
  isPicture(path: string): Promise<boolean>;
  onWarning(message: string): void;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    throw ioError('list the folder', error);
  }
}

/** Runs of digits compare as numbers, so 2.png comes before 10.png. The user's locale plays no part. */
function sortNaturally(names: string[]): string[] {
  const keyed = names.map((name) => [
    `${name.toLowerCase().replace(/\d+/g, (run) => run.padStart(32, '0'))}\0${name}`,
    name,
  ]);
  return keyed.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, name]) => name);
}

async function listFolder(folder: string, options: SequenceOptions): Promise<string[]> {
  const pictures: string[] = [];
  const others: string[] = [];
  for (const name of sortNaturally(namesIn(folder))) {
    const path = join(folder, name);
    if (name.startsWith('.') || statOf(path)?.isFile() === false) continue;
    if (PICTURE_EXTENSIONS.includes(extensionOf(name)) || (await options.isPicture(path))) pictures.push(path);
    else others.push(name);
  }
  if (pictures.length === 0)
    throw new CodecError('invalid-data', 'the folder holds no PNM, PNG, TIFF or JPEG pictures');
  if (others.length > 0)
    options.onWarning(`skipped ${others.length} file(s) that are not pictures, such as ${others[0]}`);
  return pictures;
}

function listNumbered(folder: string, pattern: NumberedName, options: SequenceOptions): string[] {
  const numbers = namesIn(folder)
    .flatMap((name) => pattern.numberOf(name) ?? [])
    .sort((a, b) => a - b);
  if (numbers.length === 0) throw new CodecError('io', `no file has such a name, for example ${pattern.pathOf(1)}`);
  const gap = numbers.findIndex((number, index) => number !== numbers[0] + index);
  if (gap >= 0)
    options.onWarning(`the numbers have gaps; the first missing file is ${pattern.pathOf(numbers[0] + gap)}`);
  return numbers.map((number) => join(folder, pattern.pathOf(number)));
}

/** Undefined if `path` names a single file. A file that really has `%d` in its name is that file. */
export async function listSequence(path: string, options: SequenceOptions): Promise<string[] | undefined> {
  const stats = statOf(path);
  if (stats) return stats.isDirectory() ? listFolder(path, options) : undefined;
  const pattern = NumberedName.parse(basename(path));
  return pattern && listNumbered(dirname(path), pattern, options);
}
