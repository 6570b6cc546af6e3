// Puts decoded frames in display order, and gives them their timestamps.
import type { Frame } from '../../core/frame.js';
import type { Region } from '../../core/region.js';

/** More than reordering and packing together can keep waiting. */
const MAX_WAITING_TIMESTAMPS = 4;

export interface Mpeg4Frame extends Frame {
  format: 'I420';
  data: Uint8Array<ArrayBuffer>;
  timestamp: number;
  /** How many of its macroblocks were lost or had nothing to predict from. Later frames inherit the error. */
  concealed: number;
  /** The regions that our encoder was given for it, widened to whole pixels. */
  regions?: Required<Region>[];
}

export class FrameQueue {
  private readonly ready: Mpeg4Frame[] = [];
  /** A reference that B-VOPs may yet come before. */
  private held: Mpeg4Frame | undefined;
  /**
   * Packets' timestamps, earliest first. Dealing them out in that order is right both for MP4, which gives display
   * times, and for AVI, which only numbers its chunks.
   */
  private readonly timestamps: number[] = [];
  /** From the stream's own clock to the packets'. */
  private offset = 0;

  addTimestamp(timestamp: number): void {
    this.timestamps.push(timestamp);
    this.timestamps.sort((a, b) => a - b);
    if (this.timestamps.length > MAX_WAITING_TIMESTAMPS) this.timestamps.shift();
  }

  /** For a VOP that gives no frame. */
  dropTimestamp(): void {
    this.timestamps.shift();
  }

  /** The frame comes with the stream's own time. */
  show(frame: Mpeg4Frame): void {
    const given = this.timestamps.shift();
    if (given !== undefined) this.offset = given - frame.timestamp;
    frame.timestamp = given ?? frame.timestamp + this.offset;
    this.ready.push(frame);
  }

  hold(frame: Mpeg4Frame): void {
    this.release();
    this.held = frame;
  }

  release(): void {
    if (this.held) this.show(this.held);
    this.held = undefined;
  }

  endStream(): void {
    this.release();
    this.timestamps.length = 0;
    this.offset = 0;
  }

  take(): Mpeg4Frame[] {
    return this.ready.splice(0);
  }
}
