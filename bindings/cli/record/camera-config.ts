import { resolve } from 'node:path';
import { isCameraName } from '../../node/recorder/archive/names.js';
import type { AlarmSettings, Camera } from '../../node/recorder/settings.js';
import { usageError } from '../program.js';
import * as values from '../values.js';
import { CODING_KEYS, type Coding, readCoding } from './coding.js';
import { Field, type Fields } from './fields.js';
import { duration, timeOfDay } from './quantities.js';
import { readTimetable } from './timetable-config.js';

/** These may also stand in `defaults`. */
// prettier-ignore
export const SHARED_KEYS = [
  'size', 'format', 'fps', 'realtime', 'loop', 'start', 'retry', 'timeout', 'record', 'timetable', 'alarm', 'share',
  ...CODING_KEYS,
];
const DEFAULT_SECONDS = { timeout: 10, preRoll: 5, postRoll: 5, still: 10 };

export interface CameraContext {
  /** The configuration's, where its relative paths start. */
  folder: string;
  timeZone: string | undefined;
  defaults: Fields;
}

export interface ConfiguredCamera extends Camera<Coding> {
  /** Its place in the file, for messages. */
  field: string;
  share: number;
}

function readName(field: Field): string {
  const name = field.text().normalize();
  const allowed = 'a plain folder name of up to 50 letters and digits, with _, -, dots or spaces between them';
  return isCameraName(name) && Buffer.byteLength(name) <= 150 ? name : field.fail(allowed);
}

function readSource({ input, command }: Fields, camera: Field, folder: string): Camera['source'] {
  if (input && !command) return { path: input.value === '-' ? '-' : resolve(folder, input.text()) };
  if (input || !command) throw usageError(`${camera.name} needs either input (a file or a named pipe) or command`);
  const [program, ...args] = command.list('words, such as ["ffmpeg", "-i", "rtsp://…"]');
  const words = args.map((word) =>
    typeof word.value === 'number' || word.value === '' ? String(word.value) : word.text(),
  );
  return { command: [program.text(), ...words], folder };
}

function readAlarm(field: Field | undefined): AlarmSettings {
  const given: Fields = field && field.value !== true ? field.object(['preRoll', 'postRoll', 'still']) : {};
  const read = (key: keyof AlarmSettings, least: number, most: number): number =>
    given[key]?.parse(duration(least, most)) ?? 1e6 * DEFAULT_SECONDS[key];
  return { preRoll: read('preRoll', 0, 300), postRoll: read('postRoll', 0, 3600), still: read('still', 1, 86_400) };
}

export function readCamera(camera: Field, { folder, timeZone, defaults }: CameraContext): ConfiguredCamera {
  const own: Fields = camera.object(['name', 'input', 'command', ...SHARED_KEYS]);
  const fields = { ...defaults, ...own };
  const name = readName(own.name ?? new Field(`${camera.name}.name`, undefined));
  const source = readSource(own, camera, folder);
  if ('path' in source && /^[a-z]{3,}:\/\//.test(String(own.input?.value))) {
    throw usageError(
      `${camera.name}.input is an address; read it with a command such as ["ffmpeg", "-i", "…", "-f", "yuv4mpegpipe", "-"]`,
    );
  }
  const fileOnly = 'command' in source && (own.loop ?? own.start);
  if (fileOnly) throw usageError(`${fileOnly.name} is for a file, not a command`);
  if (fields.format && !fields.size) throw usageError(`${fields.format.name} describes raw frames, so it needs size`);
  const size = fields.size?.parse((text) => values.size(text.replace(/ *[,x×] */i, 'x')));

  const periods = readTimetable(fields.timetable, fields.record?.choice(['always', 'alarm']) ?? 'always');
  const waitsForAlarm = periods.some(({ mode }) => mode === 'alarm');
  if (waitsForAlarm && fields.alarm?.value === false) fields.alarm.fail('on for a camera that records on alarm');
  const hasAlarm = waitsForAlarm || (fields.alarm && fields.alarm.value !== false);
  const isPaced = fields.realtime?.boolean() ?? false;
  if (isPaced && fields.start) throw usageError(`${fields.start.name} cannot go with realtime, which starts now`);
  return {
    ...{ name, source, periods, timeZone, isPaced, field: camera.name },
    raw: size && { ...size, ...(fields.format?.parse(values.rawFormat) ?? { format: 'I420', bitDepth: 8 }) },
    frameRate: fields.fps?.parse(values.frameRate),
    loops: fields.loop?.boolean() ?? false,
    restarts: fields.retry?.boolean() ?? true,
    start: fields.start?.parse((text) => timeOfDay(text, timeZone)),
    timeout: fields.timeout?.parse(duration(0.1, 3600)) ?? 1e6 * DEFAULT_SECONDS.timeout,
    alarm: hasAlarm ? readAlarm(fields.alarm) : undefined,
    share: fields.share?.parse(values.decimal(0.01, 100)) ?? 1,
    coding: readCoding(own, defaults),
  };
}
