// Edit lists (ISO/IEC 14496-12, 8.6.6): how phones and editors trim a clip without coding it again. mediabunny only
// moves the times by the first edit.
import { viewOf } from '../bytes.js';
import type { TrackClock } from '../track.js';

const EMPTY_EDIT = -1;
const NORMAL_RATE = 0x10000;
/** Times have been rounded to microseconds. */
const ROUNDING = 1;

/** In microseconds. */
interface Edit {
  /** Undefined for a pause. */
  mediaStart: number | undefined;
  duration: number;
  hasNormalRate: boolean;
}

export interface Timescales {
  movie: number;
  media: number;
}

export function parseEdits(list: Uint8Array, timescales: Timescales): Edit[] {
  const view = viewOf(list);
  const fieldBytes = list[0] === 1 ? 8 : 4;
  const entryBytes = 2 * fieldBytes + 4;
  const count = Math.min(view.getUint32(4), Math.floor((list.length - 8) / entryBytes));
  return Array.from({ length: count }, (_, index) => {
    const at = 8 + index * entryBytes;
    const [duration, start] =
      fieldBytes === 8
        ? [view.getBigUint64(at), view.getBigInt64(at + 8)].map(Number)
        : [view.getUint32(at), view.getInt32(at + 4)];
    return {
      mediaStart: start === EMPTY_EDIT ? undefined : (1e6 * start) / timescales.media,
      // Zero stands for the rest of the track.
      duration: (1e6 * duration) / timescales.movie || (start === EMPTY_EDIT ? 0 : Infinity),
      hasNormalRate: view.getUint32(at + 2 * fieldBytes) === NORMAL_RATE,
    };
  });
}

/** Undefined for edits that repeat or reorder parts or change their speed, which reading in order cannot follow. */
export function followEdits(edits: Edit[], mediaTimescale: number): TrackClock['edit'] {
  const parts: { start: number; end: number; shownAt: number }[] = [];
  let shownAt = 0;
  let shift: number | undefined;
  for (const { mediaStart, duration, hasNormalRate } of edits) {
    if (mediaStart !== undefined) {
      // The same shift as mediabunny's, which is in whole ticks.
      shift ??= (1e6 * Math.round((shownAt * mediaTimescale) / 1e6)) / mediaTimescale - mediaStart;
      const start = mediaStart + shift;
      if (!hasNormalRate || start < (parts.at(-1)?.start ?? -Infinity) + ROUNDING) return undefined;
      parts.push({ start, end: start + duration, shownAt });
    }
    shownAt += duration;
  }
  if (parts.length === 0) return (time) => time;
  return (time) => {
    const part = parts.findLast(({ start }) => time + ROUNDING >= start);
    return part && time + ROUNDING < part.end ? time - part.start + part.shownAt : undefined;
  };
}
