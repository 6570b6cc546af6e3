// When in the week a camera records, by the clocks of a time zone.

export type Mode = 'always' | 'alarm' | 'off';

export interface Period {
  /** 0 is Monday. */
  days: number[];
  /** Minutes from midnight. A period that ends no later than it starts runs into the next day. */
  from: number;
  to: number;
  mode: Mode;
}

export const DAY_MINUTES = 24 * 60;
const WEEK_MINUTES = 7 * DAY_MINUTES;
const MINUTE = 60e6;
/** 1970 began on a Thursday. */
const FIRST_WEEKDAY = 3;

/** Gives what a zone's clocks show at a time, as if that were UTC. The default zone is the machine's. */
export function zoneClock(timeZone: string | undefined): (time: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  return (time) => {
    const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format.format(time / 1000)) ?? [];
    return time + Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * MINUTE;
  };
}

/** The mode in each minute of the week. Where periods overlap, the later one holds. */
function minutesOf(periods: Period[]): Mode[] {
  const minutes = Array<Mode>(WEEK_MINUTES).fill('off');
  for (const { days, from, to, mode } of periods) {
    const end = to > from ? to : to + DAY_MINUTES;
    for (const day of days) {
      for (let minute = from; minute < end; minute++) minutes[(day * DAY_MINUTES + minute) % WEEK_MINUTES] = mode;
    }
  }
  return minutes;
}

/** The most seconds that the periods may record in any stretch of `seconds`, if every alarm is raised. */
export function busiestSeconds(periods: Period[], seconds: number): number {
  const isOn = minutesOf(periods).map((mode) => Number(mode !== 'off'));
  const sum = (length: number): number => isOn.slice(0, length).reduce((total, on) => total + on, 0);
  const minutes = Math.ceil(seconds / 60);
  const rest = minutes % WEEK_MINUTES;
  let most = 0;
  for (let start = 0, count = sum(rest); start < WEEK_MINUTES; start++) {
    most = Math.max(most, count);
    count += isOn[(start + rest) % WEEK_MINUTES] - isOn[start];
  }
  return Math.min(seconds, 60 * (Math.floor(minutes / WEEK_MINUTES) * sum(WEEK_MINUTES) + most));
}

export class Timetable {
  private readonly minutes: Mode[];
  private readonly clock: ((time: number) => number) | undefined;
  private known = { minute: NaN, mode: 'off' as Mode };

  constructor(periods: Period[], timeZone: string | undefined) {
    this.minutes = minutesOf(periods);
    // Time zones take some megabytes to load.
    if (new Set(this.minutes).size > 1) this.clock = zoneClock(timeZone);
  }

  modeAt(time: number): Mode {
    const minute = Math.floor(time / MINUTE);
    if (minute !== this.known.minute) {
      const local = Math.floor((this.clock?.(time) ?? time) / MINUTE);
      this.known = { minute, mode: this.minutes[(local + FIRST_WEEKDAY * DAY_MINUTES) % WEEK_MINUTES] };
    }
    return this.known.mode;
  }
}
