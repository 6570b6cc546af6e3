import { DAY_MINUTES, type Mode, type Period } from '../../node/recorder/timetable.js';
import { refuse } from '../values.js';
import type { Field } from './fields.js';

const DAY_NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const EVERY_DAY = [0, 1, 2, 3, 4, 5, 6];

function dayNumber(name: string): number {
  const day = DAY_NAMES.findIndex((known) => name.length >= 3 && known.startsWith(name));
  return day >= 0 ? day : refuse('days such as mon-fri or sat,sun');
}

/** A range may run over the weekend, as in fri-mon. */
function days(text: string): number[] {
  return text
    .toLowerCase()
    .split(/\s*,\s*/)
    .flatMap((range) => {
      const [first, last = first, ...more] = range.split(/\s*[-–]\s*/).map(dayNumber);
      if (more.length > 0) dayNumber('');
      return EVERY_DAY.filter((day) => (day - first + 7) % 7 <= (last - first + 7) % 7);
    });
}

function minuteOfDay(text: string): number {
  const [, hour, minute] = /^(\d\d?):([0-5]\d)(?::00)?$/.exec(text) ?? [];
  const minutes = 60 * Number(hour) + Number(minute);
  return minutes <= DAY_MINUTES ? minutes : refuse('a time of day from 00:00 to 24:00');
}

/** `mode` is for the periods that name none, and for the whole week if there is no timetable. */
export function readTimetable(timetable: Field | undefined, mode: Mode): Period[] {
  if (!timetable) return [{ days: EVERY_DAY, from: 0, to: DAY_MINUTES, mode }];
  return timetable.oneOrMore('periods').map((period) => {
    const fields = period.object(['days', 'from', 'to', 'record']);
    const from = fields.from?.parse(minuteOfDay) ?? 0;
    if (from === DAY_MINUTES) fields.from?.fail('earlier than 24:00');
    return {
      days: fields.days?.oneOrMore('days').flatMap((field) => field.parse(days)) ?? EVERY_DAY,
      from,
      to: fields.to?.parse(minuteOfDay) ?? DAY_MINUTES,
      mode: fields.record?.choice(['always', 'alarm', 'off']) ?? mode,
    };
  });
}
