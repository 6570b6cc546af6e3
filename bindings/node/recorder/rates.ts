// "Keep 7 days in 60 GB": the bitrates that make a quota last.
import { CodecError } from '../../core/errors.js';
import { busiestSeconds, type Period } from './timetable.js';

/** The rest is for the segment that the quota has just deleted, for headers, and for rate control's error. */
const USED_SHARE = 0.95;
/** A quota that allows more than this just lasts longer. */
const MAX_BITRATE = 50e6;
const LEAST_BITRATE = 8000;

export interface RateClaim {
  periods: Period[];
  /** A rate of its own, or else its weight among those that share the rest. */
  bitrate: number | undefined;
  share: number;
  /** Bits a second that the container and the cipher add. */
  overhead: number;
}

/** One rate for each claim. `keep` is in seconds. */
export function shareQuota(claims: RateClaim[], keep: number, quota: number): number[] {
  const sum = (bitsPerSecond: (claim: RateClaim) => number): number =>
    claims.reduce((total, claim) => total + bitsPerSecond(claim) * busiestSeconds(claim.periods, keep), 0);
  const fixedBits = sum(({ bitrate = 0, overhead }) => bitrate + overhead);
  const sharedSeconds = sum(({ bitrate, share }) => (bitrate === undefined ? share : 0));
  const spareBits = 8 * USED_SHARE * quota - fixedBits;
  const leastShare = Math.min(...claims.filter(({ bitrate }) => bitrate === undefined).map(({ share }) => share));
  const neededBits = fixedBits + (LEAST_BITRATE * sharedSeconds) / leastShare;
  if (neededBits > 8 * USED_SHARE * quota) {
    const megabytes = Math.ceil(neededBits / 8 / USED_SHARE / 1e6);
    throw new CodecError('invalid-option', `keep needs a quota of at least ${megabytes} MB for these cameras`);
  }
  return claims.map(
    ({ bitrate, share }) =>
      bitrate ?? Math.min(MAX_BITRATE, Math.floor((spareBits * share) / sharedSeconds) || MAX_BITRATE),
  );
}
