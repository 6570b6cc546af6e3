import { CodecError } from '../core/errors.js';
import type { Packet } from '../core/packet.js';

/** Counts every common frame rate exactly, those over 1001 too, and a camera's jitter to 8 µs. */
export const TIMESCALE = 120_000;

/** Makes times start at zero: a camera's count from when it was switched on, and a player would wait that long. */
export class Timeline {
  private start: number | undefined;
  private latest = -Infinity;
  private latestKey = -Infinity;

  place(packet: Packet): Packet {
    const { type, timestamp } = packet;
    const least = type === 'key' ? this.latest : this.latestKey;
    if (!(timestamp > least)) {
      throw new CodecError('invalid-frame', `the timestamp ${timestamp} comes after ${least}; MP4 needs them to rise`);
    }
    if (type === 'key') this.latestKey = timestamp;
    this.latest = Math.max(this.latest, timestamp);
    return { ...packet, timestamp: timestamp - (this.start ??= timestamp) };
  }
}
