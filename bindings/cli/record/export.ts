// `fieldcodec export`: finds the archive and the segments that the flags ask for, and writes them as one file.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { CodecError } from '../../core/errors.js';
import { OutputFile } from '../../node/output-file.js';
import { extensionOf, identityOf, isStandardOutput, statOf } from '../../node/paths.js';
import { type Exported, Exporter, selectAlarm, type Selection } from '../../node/recorder/archive/export.js';
import { loadKey } from '../../node/recorder/archive/key.js';
import * as names from '../../node/recorder/archive/names.js';
import { checkArchiveVersion } from '../../node/recorder/archive/version.js';
import type { ExportFlags } from './commands.js';
import { Interruption } from '../interruption.js';
import { usageError } from '../program.js';
import { checkOutputName, isStream } from '../targets.js';
import { isInteractive, print, say, warn } from '../terminal.js';
import { formatBytes, formatFrames } from '../units.js';
import type { ArchiveConfig } from './config.js';
import { Field } from './fields.js';
import { timeOfDay } from './quantities.js';

const { isoTime } = names;

interface Footage extends Selection {
  camera: string;
  segments: Iterable<[path: string, name: names.ItemName]>;
}

async function findArchive(path: string): Promise<ArchiveConfig> {
  const archive = statOf(path)?.isDirectory()
    ? { folder: path, timeZone: undefined, keySource: undefined }
    : await (await import('./config.js')).loadArchiveConfig(path);
  checkArchiveVersion(archive.folder);
  return archive;
}

async function keyFor({ keyFile, keyEnv }: ExportFlags, archive?: ArchiveConfig): Promise<Uint8Array | undefined> {
  if (keyFile !== undefined) return loadKey({ file: keyFile }, '--key-file');
  if (keyEnv !== undefined) return loadKey({ env: keyEnv }, '--key-env');
  return archive?.keySource && loadKey(archive.keySource, "the configuration's key");
}

function chooseCameras(folder: string, wanted: string | undefined): string[] {
  const cameras = names.listCameras(folder);
  if (cameras.length === 0) throw new CodecError('io', `${folder} holds no recordings`);
  if (wanted === undefined) return cameras;
  return [new Field('--camera', wanted.normalize()).choice(cameras)];
}

function rangeOf(flags: ExportFlags, timeZone?: string): Selection {
  const time = (flag: 'from' | 'to'): number | undefined =>
    flags[flag] === undefined
      ? undefined
      : new Field(`--${flag}`, flags[flag]).parse((text) => timeOfDay(text, timeZone));
  const [from, to] = [time('from'), time('to')];
  const { duration = Infinity } = flags;
  if (duration < Infinity && (from === undefined) === (to === undefined)) {
    throw usageError('--duration goes with either --from or --to');
  }
  const range = { from: from ?? Math.max(0, (to ?? 0) - duration), to: to ?? (from ?? 0) + duration };
  if (range.to <= range.from) throw usageError('--to must be later than --from');
  return range;
}

function findFootage(archive: ArchiveConfig, flags: ExportFlags): Footage {
  const { folder } = archive;
  const alarm = flags.alarm === undefined ? undefined : selectAlarm(folder, flags.alarm);
  const range = alarm ?? rangeOf(flags, archive.timeZone);
  const [camera, ...others] = chooseCameras(folder, alarm?.camera ?? flags.camera);
  if (others.length > 0) throw usageError(`name one with --camera: ${[camera, ...others].join(', ')}`);
  function* segments(): Generator<[string, names.ItemName], void> {
    for (const name of names.segmentsBetween(folder, camera, range.from, range.to))
      yield [names.pathOf(folder, name), name];
  }
  return { ...range, camera, segments: segments() };
}

/** Says what each camera has, and repeats its alarms' lines. */
async function list(archive: ArchiveConfig, flags: ExportFlags): Promise<void> {
  const { from, to } = rangeOf(flags, archive.timeZone);
  for (const camera of chooseCameras(archive.folder, flags.camera)) {
    const items = names.listItems(archive.folder, camera).filter(({ time }) => time >= from && time < to);
    const starts = items.filter(({ kind }) => kind !== 'alarm').map(({ time }) => time);
    const [first, last] = [starts.at(0), starts.at(-1)].map((time) => (time === undefined ? null : isoTime(time)));
    await print(JSON.stringify({ event: 'camera', camera, segments: starts.length, first, last }));
    for (const alarm of items.filter(({ kind }) => kind === 'alarm')) {
      const path = names.pathOf(archive.folder, alarm);
      if (statOf(path)) await print(readFileSync(path, 'utf8').trimEnd());
    }
  }
}

function openOutput(path: string, { kind, camera }: names.ItemName, source: string): Promise<OutputFile> {
  if (!isStream(path) && extensionOf(path) !== kind) {
    throw usageError(`${camera} is stored as .${kind}, and is not re-encoded; end the output's name in .${kind}`);
  }
  const identity = identityOf(path);
  if (identity && (identity === identityOf(source) || names.parseName(basename(path)))) {
    throw usageError(`the output ${path} is a recording; choose another name`);
  }
  return OutputFile.open(path);
}

async function report(
  result: Exported,
  bytes: number,
  camera: string,
  { json, output = '' }: ExportFlags,
): Promise<void> {
  const { frames, segments, failures } = result;
  const span = ({ from, to }: Selection): Record<'from' | 'to', string> => ({ from: isoTime(from), to: isoTime(to) });
  const { from, to } = span(result);
  const gaps = result.gaps.map(span);
  const line = { camera, from, to, frames, bytes, segments, gaps, error: failures[0]?.message };
  if (json) await print(JSON.stringify(line), isStandardOutput(output) ? process.stderr : process.stdout);
  else if (isInteractive())
    await print(`${from} to ${to}, ${formatFrames(frames)}, ${formatBytes(bytes)}`, process.stderr);
  if (gaps.length > 0 && !json) {
    warn(
      `nothing was recorded from ${gaps[0].from} to ${gaps[0].to}${gaps.length > 1 ? `, and in ${gaps.length - 1} more gaps` : ''}`,
    );
  }
  if (failures.length === 0) return;
  const others = failures.length > 1 ? `, and ${failures.length - 1} more segments failed` : '';
  throw new CodecError('invalid-data', `${failures[0].message}${others}; kept ${formatFrames(frames)}`);
}

async function write(footage: Footage, key: Uint8Array | undefined, flags: ExportFlags): Promise<void> {
  const { output: path } = flags;
  if (path === undefined) throw usageError('name the output with -o, as in -o out.mp4');
  checkOutputName(path);
  let file: OutputFile | undefined;
  const options = { ...footage, key, skipsGaps: flags.skipGaps ?? false, onWarning: warn };
  const exporter = new Exporter(options, async (name, source) => (file = await openOutput(path, name, source)));
  const interruption = new Interruption(() => undefined);
  try {
    for (const segment of footage.segments) {
      if (interruption.happened || !(await exporter.add(...segment))) break;
      // Files are read and written in place, so only here can a signal be heard.
      await setImmediate();
    }
    if (interruption.happened) {
      process.exitCode = interruption.exitCode;
      return say('interrupted; the output is as it was');
    }
    const nothing = `nothing of ${footage.camera} was recorded at that time, or it has been deleted; see --list`;
    if (!file) throw exporter.result.failures[0] ?? new CodecError('io', nothing);
    file.commit();
    await report(exporter.result, file.length, footage.camera, flags);
  } finally {
    file?.discard();
  }
}

export async function exportFootage(path: string, flags: ExportFlags): Promise<void> {
  const name = names.parseName(basename(path));
  if (name && name.kind !== 'alarm') {
    if (flags.list ?? flags.alarm) throw usageError(`${path} is one segment; --list and --alarm need the archive`);
    return write({ ...rangeOf(flags), camera: name.camera, segments: [[path, name]] }, await keyFor(flags), flags);
  }
  const archive = await findArchive(path);
  if (flags.list) return list(archive, flags);
  return write(findFootage(archive, flags), await keyFor(flags, archive), flags);
}
