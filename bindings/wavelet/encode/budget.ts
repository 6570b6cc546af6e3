// How the master divides a frame's bytes between its two fields: so that both stop at about the same threshold,
// which is where the frame's squared error is least.
import type { Segment } from '../container/payload.js';

/** What it costs to find a significant coefficient and give its sign. Each later plane adds a bit. */
const BITS_TO_FIND = 5.5;
/** Keeps a share for a field whose few coefficients the sampled counts have missed. */
const LEAST_BITS = 256;

/** The bits that a field is expected to have used at the end of each plane, from the top one down. */
function costsOf(counts: ArrayLike<number>): number[] {
  const costs: number[] = [];
  for (let bits = counts.length - 1, found = 0, cost = LEAST_BITS; bits > 0; bits--) {
    cost += found + BITS_TO_FIND * counts[bits];
    found += counts[bits];
    costs.push(cost);
  }
  return costs;
}

/** Divides bytes between two fields, each known by a count of its magnitudes with 0, 1, 2… bits. */
export class Divider {
  private readonly topCosts: number[];
  private readonly totals: number[];

  constructor(top: ArrayLike<number>, bottom: ArrayLike<number>) {
    this.topCosts = costsOf(top);
    this.totals = costsOf(bottom).map((cost, plane) => cost + this.topCosts[plane]);
  }

  /** The top field's part of `bytes`. */
  topShareOf(bytes: number): number {
    const { topCosts, totals } = this;
    const last = totals.findIndex((total) => total >= 8 * bytes);
    if (last <= 0) return Math.round((bytes * (topCosts.at(last) as number)) / (totals.at(last) as number));
    const reached = (8 * bytes - totals[last - 1]) / (totals[last] - totals[last - 1]);
    return Math.round((topCosts[last - 1] + reached * (topCosts[last] - topCosts[last - 1])) / 8);
  }

  /** Sets each segment's mixture as near to that as the lengths of the coded streams allow. */
  shareOut(segments: Segment[], topLength: number, bottomLength: number): void {
    let given = 0;
    for (const segment of segments) {
      const least = Math.max(given, segment.end - bottomLength);
      const most = Math.min(given + segment.end - segment.start, topLength);
      segment.topBytes = Math.max(least, Math.min(this.topShareOf(segment.end), most)) - given;
      given += segment.topBytes;
    }
  }
}
