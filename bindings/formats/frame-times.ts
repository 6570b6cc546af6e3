// From a container's timestamps to a frame rate, and to times that start at zero and always rise.
import { toRatio } from '../core/ratio.js';
import { lookAhead, type Track, type TrackClock } from './track.js';
import { checkedFrameRate, DEFAULT_FRAME_RATE, type Ratio } from './video.js';

/** QuickTime's tick. Coarser ticks are chosen to suit the rate, and round nothing. */
const MAX_TOLERANCE = 1e6 / 600;
/** A pipe may be live, so it is not kept waiting long. */
const SAMPLED_PACKETS = { live: 16, stored: 250 };
/** As many as a cut through reordered frames may leave out. */
const FEW_MISSING_FRAMES = 8;
const MAX_RATE_TERM = 100_000;
const MAX_STEP_BACK = 500_000;
const MAX_PAUSE = 10_000_000;

/** A packet's time is also rounded to a microsecond. */
export const toleranceOf = (ticksPerSecond: number): number => Math.min(1e6 / ticksPerSecond, MAX_TOLERANCE) + 1;

/** Ratios near a rate, the likeliest first. */
const ratiosNear = (rate: number): Ratio[] => [
  [Math.round(rate), 1],
  [1000 * Math.round(1.001 * rate), 1001],
  ...[100, 1000, MAX_RATE_TERM].map((limit) => toRatio(rate, limit)),
];

/** From how long a frame lasts, in microseconds. */
export function frameRateFor(duration: number): Ratio | undefined {
  const ratio = ratiosNear(1e6 / duration).find(
    ([frames, seconds]) => Math.abs((1e6 * seconds) / frames - duration) < 0.1,
  );
  return ratio && checkedFrameRate(ratio);
}

/** The simplest steady rate that explains the times, allowing for a few dropped frames, or else their average. */
export function frameRateOf(timestamps: number[], tolerance: number, stated?: Ratio): Ratio | undefined {
  const times = [...new Set(timestamps)].sort((a, b) => a - b);
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  if (gaps.length === 0) return stated;
  const usualGap = [...gaps].sort((a, b) => a - b)[(gaps.length - 1) >> 1];
  const slots = gaps.reduce((sum, gap) => sum + Math.max(1, Math.round(gap / usualGap)), 0);
  const span = times[gaps.length] - times[0];
  const rate = (1e6 * slots) / span;

  const fits = ([frames, seconds]: Ratio): boolean => {
    const interval = (1e6 * seconds) / frames;
    const error = (time: number): number => Math.abs(time - interval * Math.round(time / interval));
    return Math.round(span / interval) === slots && times.every((time) => error(time - times[0]) <= tolerance);
  };
  const candidates = [...(stated ? [stated] : []), ...ratiosNear(rate)];
  const isFull = slots - gaps.length <= Math.max(Math.min(FEW_MISSING_FRAMES, gaps.length / 2), gaps.length / 10);
  return checkedFrameRate((isFull && candidates.find(fits)) || toRatio((1e6 * gaps.length) / span, MAX_RATE_TERM));
}

/** Reads the first packets ahead for their times. */
export async function withSampledRate(track: Track, isLive: boolean): Promise<Track> {
  const wanted = isLive ? SAMPLED_PACKETS.live : SAMPLED_PACKETS.stored;
  const times: number[] = [];
  const packets = await lookAhead(track.packets, ({ timestamp = NaN }) => {
    // Stopping before a frame later than all others leaves no gaps for B-frames that are yet to come.
    if (times.length >= wanted && timestamp > Math.max(...times)) return false;
    return times.push(timestamp) < 2 * wanted;
  });
  const { clock } = track;
  const isTimed = clock && !times.some(Number.isNaN);
  const frameRate = isTimed ? frameRateOf(beforeLeap(times, clock), clock.tolerance, track.frameRate) : undefined;
  return { ...track, frameRate, clock: frameRate && clock, packets };
}

function beforeLeap(times: number[], { mayLeap }: TrackClock): number[] {
  const leap = times.findIndex((time, index) => Math.abs(time - times[index - 1]) > MAX_PAUSE);
  return mayLeap && leap > 1 ? times.slice(0, leap) : times;
}

export class FrameTimes {
  private readonly interval: number;
  private offset = 0;
  private last: number | undefined;

  constructor(
    private readonly clock: TrackClock,
    [frames, seconds]: Ratio = [DEFAULT_FRAME_RATE, 1],
  ) {
    this.interval = (1e6 * seconds) / frames;
  }

  /** Takes times in display order. Undefined for a frame that is edited out. */
  place(timestamp: number): number | undefined {
    const { clock, interval, last } = this;
    const edited = clock.edit ? clock.edit(timestamp) : timestamp;
    if (edited === undefined) return undefined;
    const step = edited + this.offset - (last ?? NaN);
    if (!(step > -MAX_STEP_BACK) || (clock.mayLeap && step > Math.max(MAX_PAUSE, 4 * interval))) {
      this.offset = (last === undefined ? 0 : last + interval) - edited;
    }
    // Steady video stays steady, however coarse the container's ticks.
    const time = edited + this.offset;
    const slot = interval * Math.round(time / interval);
    const placed = Math.round(Math.abs(time - slot) <= clock.tolerance ? slot : time);
    return (this.last = last === undefined || placed > last ? placed : last + Math.ceil(interval / 8));
  }
}
