// Where things lie in an archive. The names are the index, so there is none to lose:
//
//   FOLDER/gate/2026-03-01T14/gate_2026-03-01T14-05-00.120Z.mp4
import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, ioError } from '../../io-error.js';

export type ItemKind = 'mp4' | 'fcw' | 'alarm';

/** A segment, or the record of an alarm. */
export interface ItemName {
  camera: string;
  /** Microseconds since 1970, as are all of the recorder's times. A name keeps the whole milliseconds. */
  time: number;
  kind: ItemKind;
  isSealed: boolean;
}

const CAMERA_NAME = /^[\p{L}\p{N}_](?:[\p{L}\p{M}\p{N}_ .-]{0,48}[\p{L}\p{M}\p{N}_-])?$/u;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
const HOUR_FOLDER = /^\d{4}-\d\d-\d\dT\d\d$/;
const ITEM_FILE = /^(.+)_(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)\.(mp4|fcw|alarm)(\.sealed)?$/;

/** One that is a plain folder name on every system. */
export const isCameraName = (name: string): boolean => CAMERA_NAME.test(name) && !WINDOWS_DEVICE.test(name);

export const isoTime = (time: number): string => new Date(Math.floor(time / 1000)).toISOString();

const hourOf = (time: number): string => isoTime(time).slice(0, 13);

/** The file's name without its extensions. An alarm is known by it. */
export const stemOf = ({ camera, time }: Pick<ItemName, 'camera' | 'time'>): string =>
  `${camera}_${isoTime(time).replaceAll(':', '-')}`;

export function pathOf(folder: string, name: ItemName): string {
  return join(folder, name.camera, hourOf(name.time), `${stemOf(name)}.${name.kind}${name.isSealed ? '.sealed' : ''}`);
}

export function parseName(file: string): ItemName | undefined {
  const [, camera, hour, minute, second, kind, sealed] = ITEM_FILE.exec(file.normalize()) ?? [];
  const time = 1000 * Date.parse(`${hour}:${minute}:${second}`);
  if (Number.isNaN(time) || !isCameraName(camera)) return undefined;
  return { camera, time, kind: kind as ItemKind, isSealed: sealed !== undefined };
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    // The quota may just have taken it.
    if (errorCode(error) === 'ENOENT') return [];
    throw ioError(`list ${folder}`, error);
  }
}

/** Symbolic links are never followed. */
function foldersIn(folder: string, isWanted: (name: string) => boolean): string[] {
  const folders = entriesOf(folder).filter((entry) => entry.isDirectory() && isWanted(entry.name));
  return folders.map(({ name }) => name.normalize()).sort();
}

const listHours = (folder: string, camera: string): string[] =>
  foldersIn(join(folder, camera), (name) => HOUR_FOLDER.test(name));

function listHour(folder: string, camera: string, hour: string): ItemName[] {
  return entriesOf(join(folder, camera, hour))
    .flatMap((entry) => (entry.isFile() && parseName(entry.name)) || [])
    .filter((name) => name.camera === camera && hourOf(name.time) === hour)
    .sort((first, second) => first.time - second.time);
}

/** The folders that hold recordings. */
export function listCameras(folder: string): string[] {
  return foldersIn(folder, isCameraName).filter((camera) => {
    try {
      return listHours(folder, camera).length > 0;
    } catch {
      // Someone else's folder may be closed to us.
      return false;
    }
  });
}

export function listItems(folder: string, camera: string): ItemName[] {
  return listHours(folder, camera).flatMap((hour) => listHour(folder, camera, hour));
}

/** The segments that may hold a part of a time range, in order. Only the folders of those hours are listed. */
export function* segmentsBetween(folder: string, camera: string, from: number, to: number): Generator<ItemName, void> {
  const segmentsOf = (hour: string): ItemName[] =>
    listHour(folder, camera, hour).filter(({ kind }) => kind !== 'alarm');
  const hours = listHours(folder, camera);
  let index = hours.findLastIndex((hour) => 1000 * Date.parse(`${hour}:00Z`) <= from);
  // The segment that shows `from` may have begun in an earlier hour.
  let earlier: ItemName[] = [];
  const later = hours.slice(index + 1);
  for (; index >= 0 && !(earlier[0]?.time <= from); index--) earlier = [...segmentsOf(hours[index]), ...earlier];
  const first = earlier.findLastIndex(({ time }) => time <= from);
  yield* earlier.slice(Math.max(0, first)).filter(({ time }) => time < to);
  for (const hour of later) {
    if (1000 * Date.parse(`${hour}:00Z`) >= to) return;
    yield* segmentsOf(hour).filter(({ time }) => time < to);
  }
}
