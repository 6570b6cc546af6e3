// The recorder's configuration file. docs/recorder.md lists its fields.
import { dirname, resolve } from 'node:path';
import { naming } from '../../node/input.js';
import { type KeySource, loadKey } from '../../node/recorder/archive/key.js';
import { SEAL_BYTES } from '../../node/recorder/archive/seal.js';
import { type RateClaim, shareQuota } from '../../node/recorder/rates.js';
import type { RecorderSettings } from '../../node/recorder/settings.js';
import { zoneClock } from '../../node/recorder/timetable.js';
import { usageError } from '../program.js';
import { type ConfiguredCamera, readCamera, SHARED_KEYS } from './camera-config.js';
import { type Coding, rateFlagOf, tryCoding } from './coding.js';
import { readConfigValues } from './config-text.js';
import { Field, type Fields } from './fields.js';
import { byteSize, duration } from './quantities.js';

const KEYS = ['version', 'folder', 'quota', 'keep', 'segment', 'key', 'timeZone', 'status', 'defaults', 'cameras'];
const MAX_CAMERAS = 256;
const DEFAULT_SECONDS = { segment: 60, status: 60 };
/** What a segment adds to each frame: an entry in a fragment, or a whole fragment. */
const FRAME_OVERHEAD_BYTES: Record<string, number> = { h264: 16, mpeg4: 16, jpeg: 120, wavelet: 4 };
/** Where the configuration does not say. */
const LIKELY_FRAME_RATE = 30;

/** What `export` needs too. */
export interface ArchiveConfig {
  folder: string;
  timeZone: string | undefined;
  keySource: KeySource | undefined;
}

export interface Config extends RecorderSettings<Coding> {
  cameras: ConfiguredCamera[];
}

function readKeySource(field: Field, base: string): KeySource {
  // The value may be the key itself, which no message should repeat.
  const refusal = usageError('key must be {"file": "PATH"} or {"env": "NAME"}; a key is never written here itself');
  if (typeof field.value !== 'object') throw refusal;
  const { file, env } = field.object(['file', 'env']);
  if (file && !env) return { file: resolve(base, file.text()) };
  if (env && !file) return { env: env.text() };
  throw refusal;
}

function readTimeZone(field: Field): string {
  try {
    zoneClock(field.text());
    return field.text();
  } catch {
    return field.fail('a time zone such as Europe/Berlin or UTC');
  }
}

async function readArchive(path: string): Promise<ArchiveConfig & { fields: Fields; base: string }> {
  const values = await readConfigValues(path);
  // A later version's fields would be refused first, and hide the cause.
  const { version = 1 } = Object(values) as { version?: unknown };
  new Field('version', version).choice([1]);
  const fields: Fields = new Field('', values).object(KEYS);
  const base = dirname(resolve(path));
  if (!fields.folder) throw usageError('folder is missing; it names where the recordings go');
  const keySource = fields.key && readKeySource(fields.key, base);
  const timeZone = fields.timeZone && readTimeZone(fields.timeZone);
  return { fields, base, folder: resolve(base, fields.folder.text()), timeZone, keySource };
}

function readCameras({ cameras, defaults }: Fields, base: string, timeZone: string | undefined): ConfiguredCamera[] {
  const context = { folder: base, timeZone, defaults: defaults?.object(SHARED_KEYS) ?? {} };
  const list = (cameras ?? new Field('cameras', undefined)).list('cameras');
  if (list.length > MAX_CAMERAS) throw usageError(`cameras has ${list.length} entries; the limit is ${MAX_CAMERAS}`);
  const read = list.map((camera) => readCamera(camera, context));
  for (const camera of read) {
    // Some file systems take no notice of case.
    const first = read.filter(({ name }) => name.toLowerCase() === camera.name.toLowerCase())[0];
    if (first !== camera) new Field(`${camera.field}.name`, camera.name).fail(`different from ${first.field}.name`);
  }
  return read;
}

/** `keep` may name the quota too, as in "7 days in 60 GB". */
function readRetention({ keep, quota }: Fields): { keep?: number; quota?: number } {
  const [time, size] = typeof keep?.value === 'string' ? keep.value.split(/\s+in\s+/) : [keep?.value];
  if (size !== undefined && quota) throw usageError('keep names a size, and so does quota; give only one');
  const bytes = (size === undefined ? quota : new Field('the size in keep', size))?.parse(byteSize);
  if (keep && bytes === undefined) throw usageError('keep needs quota, or a size of its own, as in "7 days in 60 GB"');
  return { quota: bytes, keep: keep && new Field('keep', time).parse(duration(1, 1e9)) / 1e6 };
}

function claimOf({ coding, field, frameRate, periods, share }: ConfiguredCamera, isSealed: boolean): RateClaim {
  const rateFlag = rateFlagOf(coding);
  if (rateFlag && rateFlag !== 'bitrate') {
    throw usageError(
      `${field}.${rateFlag} gives no set rate, so keep cannot be promised; leave it out, or give bitrate`,
    );
  }
  const isSealedByFrame = isSealed && ['jpeg', 'wavelet'].includes(coding.codec);
  const frameBytes = FRAME_OVERHEAD_BYTES[coding.codec] + (isSealedByFrame ? SEAL_BYTES : 0);
  const overhead = 8 * frameBytes * (frameRate ? frameRate[0] / frameRate[1] : LIKELY_FRAME_RATE);
  return { periods, share, bitrate: coding.flags.bitrate, overhead };
}

export const loadArchiveConfig = (path: string): Promise<ArchiveConfig> => naming(path, () => readArchive(path));

export function loadConfig(path: string): Promise<Config> {
  return naming(path, async () => {
    const { fields, base, folder, timeZone, keySource } = await readArchive(path);
    const cameras = readCameras(fields, base, timeZone);
    const { keep, quota } = readRetention(fields);
    if (keep && quota) {
      const claims = cameras.map((camera) => claimOf(camera, keySource !== undefined));
      shareQuota(claims, keep, quota).forEach((bitrate, index) => (cameras[index].coding.flags.bitrate = bitrate));
    }
    for (const { coding, field } of cameras) await tryCoding(coding, field);
    return {
      ...{ folder, quota, cameras },
      key: keySource && (await loadKey(keySource, 'file' in keySource ? 'key.file' : 'key.env')),
      segment: fields.segment?.parse(duration(0.1, 3600)) ?? 1e6 * DEFAULT_SECONDS.segment,
      statusInterval: fields.status?.parse(duration(0.1, 86_400)) ?? 1e6 * DEFAULT_SECONDS.status,
    };
  });
}
