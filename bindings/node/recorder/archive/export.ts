// Joins stored GOPs into one file. They are copied as they are, with only their times changed.
import { readFileSync } from 'node:fs';
import { CodecError } from '../../../core/errors.js';
import type { ByteSink } from '../../../formats/bytes.js';
import { named } from '../../input.js';
import { errorCode, ioError } from '../../io-error.js';
import type { Segment, StoredGop } from './container.js';
import { isoTime, type ItemName, parseName, pathOf } from './names.js';
import { containerOf, readSegment } from './segment-file.js';

/** Names keep only milliseconds, so segments that follow on may seem this far apart. */
const ROUNDING_MICROSECONDS = 2000;

export interface Selection {
  from: number;
  to: number;
  /** Stop at the first gap in the recording after this time. */
  toGapAfter?: number;
}

export interface ExportOptions extends Selection {
  key: Uint8Array | undefined;
  /** Play straight on where nothing was recorded, in place of holding the last picture. */
  skipsGaps: boolean;
  onWarning(message: string): void;
}

export interface Exported {
  from: number;
  to: number;
  frames: number;
  segments: number;
  gaps: { from: number; to: number }[];
  /** Why some of the range could not be read. */
  failures: CodecError[];
}

/** The footage of an alarm, with its pre-roll and post-roll. */
export function selectAlarm(folder: string, id: string): Selection & { camera: string } {
  const name = parseName(`${id}.alarm`);
  if (!name)
    throw new CodecError('invalid-option', `an alarm's id looks like gate_2026-03-01T14-05-00.120Z, not ${id}`);
  let text: string;
  try {
    text = readFileSync(pathOf(folder, name), 'utf8');
  } catch (error) {
    throw errorCode(error) === 'ENOENT'
      ? new CodecError('io', `${folder} has no alarm ${id}`)
      : ioError(`read ${id}`, error);
  }
  // A crash may have cut the last line short.
  const timeOf = (field: string): number => 1000 * Date.parse(new RegExp(`"${field}":"(.*?)"`).exec(text)?.[1] ?? '');
  const [from, to] = [timeOf('from') || name.time, timeOf('to')];
  return { camera: name.camera, from, ...(to ? { to } : { to: Infinity, toGapAfter: name.time }) };
}

export class Exporter {
  readonly result: Exported = { from: 0, to: 0, frames: 0, segments: 0, gaps: [], failures: [] };
  private output: ({ sink: ByteSink } & Pick<Segment, 'coding' | 'size'>) | undefined;
  private position = 0;
  private gops = 0;

  /** `openSink` is called once there is something to write, with the segment that it comes from. */
  constructor(
    private readonly options: ExportOptions,
    private readonly openSink: (first: ItemName, path: string) => Promise<ByteSink>,
  ) {}

  /** Segments must come in order. Returns false once no later one is wanted. */
  async add(path: string, name: ItemName): Promise<boolean> {
    const { from, to, toGapAfter = Infinity } = this.options;
    const segment = this.read(path, name);
    const isWanted = ({ time, duration }: StoredGop): boolean =>
      name.time + time < to &&
      name.time + time + duration > from + Math.min(ROUNDING_MICROSECONDS, duration / 2, (to - from) / 2);
    const gops = segment?.gops.filter(isWanted) ?? [];
    if (!segment || gops.length === 0) return true;

    const start = name.time + gops[0].time;
    if (!this.output) await this.begin(segment, await this.openSink(name, path), name, start);
    if (start - this.result.to > ROUNDING_MICROSECONDS && start > toGapAfter) return false;
    await this.copy(gops, name, segment);
    return true;
  }

  private read(path: string, name: ItemName): Segment | undefined {
    try {
      const segment = readSegment(path, name, this.options.key);
      const last = segment.gops.at(-1);
      const end = name.time + (last ? last.time + last.duration : 0);
      if (!segment.flaw || end >= this.options.to) return segment;
      if (segment.flaw === 'torn') this.options.onWarning(`${path} ends in an unfinished GOP, at ${isoTime(end)}`);
      else this.result.failures.push(new CodecError('invalid-data', `${path} is damaged from ${isoTime(end)} on`));
      return segment;
    } catch (error) {
      if (!(error instanceof CodecError)) throw error;
      this.result.failures.push(named(path, error));
      return undefined;
    }
  }

  private async begin({ header, coding, size }: Segment, sink: ByteSink, name: ItemName, start: number): Promise<void> {
    this.output = { sink, coding, size };
    await sink.append(containerOf(name).exportHeader(header, start));
    this.result.from = this.result.to = start;
  }

  private async copy(gops: StoredGop[], name: ItemName, { coding, size }: Segment): Promise<void> {
    const { result, options, output } = this;
    const start = name.time + gops[0].time;
    if (coding !== output?.coding) {
      throw new CodecError('unsupported', `the codec changes at ${isoTime(start)}; export each side of that by itself`);
    }
    if (size !== output.size)
      options.onWarning(`the size changes from ${output.size} to ${size}, which not every player follows`);
    const gap = start - result.to;
    if (gap > ROUNDING_MICROSECONDS) {
      result.gaps.push({ from: result.to, to: start });
      if (!options.skipsGaps) this.position += gap;
    } else if (gap < -ROUNDING_MICROSECONDS) {
      options.onWarning(`the clock went back at ${isoTime(result.to)}; both recordings are kept, one after the other`);
    }
    const shift = this.position - gops[0].time;
    for (const gop of gops) {
      await output.sink.append(containerOf(name).move(gop, gop.time + shift, this.gops++));
      this.position = gop.time + shift + gop.duration;
      result.to = name.time + gop.time + gop.duration;
      result.frames += gop.frames;
    }
    result.segments++;
  }
}
