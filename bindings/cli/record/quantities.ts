// Durations, sizes and times as people write them. Each parser refuses as those of flags do.
import { zoneClock } from '../../node/recorder/timetable.js';
import { refuse } from '../values.js';

const QUANTITY = /^(\d+\.?\d*|\.\d+) *([a-z]*)$/;
const SECONDS_IN: [RegExp, number][] = [
  [/^(ms|milliseconds?)$/, 0.001],
  [/^(|s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 7 * 86_400],
];
const DATE_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d)[:-](\d\d)(?:[:-](\d\d(?:\.\d+)?))?)? ?(Z|[+-]\d\d:?\d\d)?$/i;
/** Names have four digits for the year. */
const LAST_TIME = 1000 * Date.UTC(2200, 0);

function split(text: string): [number, string] {
  const [, digits, unit = ''] = QUANTITY.exec(text.trim().toLowerCase().replace(/\s/g, ' ')) ?? [];
  return [Number(digits), unit];
}

/** In microseconds. The bounds are in seconds. */
export function duration(least: number, most: number): (text: string) => number {
  return (text) => {
    const [count, unit] = split(text);
    const seconds = count * (SECONDS_IN.find(([pattern]) => pattern.test(unit))?.[1] ?? NaN);
    if (Number.isNaN(seconds)) refuse('a number of seconds, or a duration such as 90s, 5 minutes or 7 days');
    return seconds >= least && seconds <= most ? Math.round(1e6 * seconds) : refuse(`from ${least} to ${most} seconds`);
  };
}

export function byteSize(text: string): number {
  const [count, unit] = split(text);
  const [matches, prefix = '', isBinary] = /^(?:([kmgt])(i)?)?(?:b|bytes)?$/.exec(unit) ?? [];
  const bytes = count * (isBinary ? 1024 : 1000) ** (prefix ? 1 + 'kmgt'.indexOf(prefix) : 0);
  return matches !== undefined && bytes >= 10_000
    ? Math.floor(bytes)
    : refuse('a size from 10 kB, such as 500 MB, 60 GB or 2 TiB');
}

/** In microseconds since 1970. One that names no zone is in `timeZone`, or else the machine's. */
export function timeOfDay(text: string, timeZone?: string): number {
  if (text === 'now') return 1000 * Date.now();
  if (text.endsWith(' ago')) return 1000 * Date.now() - duration(0, 1e9)(text.slice(0, -' ago'.length));
  const [, date, hour = '00', minute = '00', second = '00', zone] = DATE_TIME.exec(text.trim()) ?? [];
  const written = `${date}T${hour}:${minute}:${second}`;
  const shown = 1000 * Date.parse(`${written}Z`);
  // `Date` takes 30 February for a day in March.
  const isReal = shown >= 0 && shown < LAST_TIME && new Date(`${date}T00:00Z`).toISOString().startsWith(date);
  if (!isReal) refuse('a time such as "2026-03-01 14:05", 2026-03-01T14:05:30Z, "10 minutes ago" or now');
  if (zone)
    return 1000 * Date.parse(written + zone.toUpperCase()) || refuse('a time with a real offset, such as +01:00');
  const clock = zoneClock(timeZone);
  const guess = shown - (clock(shown) - shown);
  return shown - (clock(guess) - guess);
}
