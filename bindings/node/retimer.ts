import type { Packet } from '../core/packet.js';

/**
 * Gives packets the times of their frames. The encoder is left to count frames evenly, which tells which frame a
 * packet holds whatever the codec and the order of coding.
 */
export class Retimer {
  private readonly times = new Map<number, number>();
  private frames = 0;
  private origin: number | undefined;

  constructor(private readonly frameRate: number) {}

  /** The time of the next frame that goes to the encoder. */
  add(time: number): void {
    this.times.set(this.frames++, time);
  }

  apply(packets: Packet[]): Packet[] {
    return packets.map((packet) => {
      this.origin ??= packet.timestamp;
      const frame = Math.round(((packet.timestamp - this.origin) * this.frameRate) / 1e6);
      const timestamp = this.times.get(frame) as number;
      this.times.delete(frame);
      return { ...packet, timestamp };
    });
  }
}
