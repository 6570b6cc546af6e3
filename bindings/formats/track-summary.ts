// Describes a track from its headers alone, so it also serves for what cannot be decoded.
import type { ColorSpace } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import { H264Survey } from './h264-survey.js';
import { Mpeg4Survey } from './mpeg4-survey.js';
import { colorSpaceOf, pixelAspectOf, type Track } from './track.js';
import type { Facts, Ratio } from './video.js';

/** Gathers what a codec's own headers say. */
export interface Survey {
  /** Takes a packet, or whole units. */
  add(bytes: Uint8Array): void;
  readonly frames: number;
  readonly mayCountFields?: boolean;
  readonly frameRate?: Ratio;
  readonly pixelAspect?: Ratio;
  readonly colorSpace?: ColorSpace;
  readonly facts: Facts;
}

function surveyFor({ codec, description }: Track): Survey | undefined {
  if (codec === 'h264') return new H264Survey(description);
  return codec === 'mpeg4' ? new Mpeg4Survey(description) : undefined;
}

interface Totals {
  /** Those that are shown. */
  packets: number;
  bytes: number;
  earliest: number;
  latest: number;
  failure?: CodecError;
}

async function addUp({ packets, clock }: Track, survey: Survey | undefined): Promise<Totals> {
  const totals: Totals = { packets: 0, bytes: 0, earliest: Infinity, latest: -Infinity };
  try {
    for await (const { data, timestamp = 0 } of packets) {
      survey?.add(data);
      const time = clock?.edit ? clock.edit(timestamp) : timestamp;
      // Empty slots before the first frame have nothing to repeat.
      if (time === undefined || (totals.packets === 0 && (survey ? survey.frames : data.length) === 0)) continue;
      totals.packets++;
      totals.bytes += data.length;
      totals.earliest = Math.min(totals.earliest, time);
      totals.latest = Math.max(totals.latest, time);
    }
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    totals.failure = error;
  }
  return totals;
}

function countFrames({ clock, hasFixedSlots }: Track, survey: Survey | undefined, { packets }: Totals): Facts {
  if (clock || !survey) return { frames: packets };
  if (survey.mayCountFields) return hasFixedSlots ? { frames: packets } : { pictures: survey.frames };
  return { frames: Math.max(hasFixedSlots ? packets : 0, survey.frames) };
}

/** The times of a container, where they can be believed, also hold for a rate that varies. */
function durationOf({ clock }: Track, { packets, earliest, latest }: Totals, frameRate: number): number {
  const steady = packets / frameRate;
  const timed = (latest - earliest) / 1e6 + 1 / frameRate;
  return clock && !clock.mayLeap && Math.abs(timed - steady) > clock.tolerance / 1e6 ? timed : steady;
}

export async function describeTrack(track: Track): Promise<Facts> {
  try {
    const { codec, width, height, orientation } = track;
    const survey = surveyFor(track);
    const totals = await addUp(track, survey);
    if (totals.failure && totals.packets === 0) throw totals.failure;
    const rate = track.frameRate ?? survey?.frameRate;
    const frameRate = rate && rate[0] / rate[1];
    const duration = track.clock && frameRate && totals.packets > 0 ? durationOf(track, totals, frameRate) : undefined;
    return {
      ...{ codec, width, height, ...survey?.facts, ...countFrames(track, survey, totals), frameRate, duration },
      bitrate: duration && Math.round((8 * totals.bytes) / duration),
      pixelAspect: pixelAspectOf(track, survey?.pixelAspect)?.join(':'),
      colorSpace: colorSpaceOf(track, survey?.colorSpace),
      rotation: orientation?.rotation,
      mirrored: orientation?.flip || undefined,
      audio: track.hasAudio || undefined,
      failure: totals.failure,
    };
  } finally {
    track.close?.();
  }
}
