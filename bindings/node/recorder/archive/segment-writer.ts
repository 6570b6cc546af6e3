// Lays one camera's GOPs out in segments.
import { joinBytes } from '../../../formats/bytes.js';
import type { Gop } from './container.js';
import { stemOf } from './names.js';
import { Seal } from './seal.js';
import { containerOf } from './segment-file.js';
import type { Item, Store } from './store.js';

/** A codec whose GOPs are single frames would keep the disk's head moving. */
const LEAST_SYNC_MILLISECONDS = 900;
/** Rounding must not add a GOP to a segment. */
const SLACK_MICROSECONDS = 1000;

/** A segment ends with the GOP that reaches either. */
export interface SegmentLimits {
  duration: number;
  bytes: number;
}

export interface WrittenSegment {
  item: Item;
  start: number;
  end: number;
  frames: number;
}

interface OpenSegment extends WrittenSegment {
  gops: number;
  seal: Seal | undefined;
}

/** Calls must not overlap. */
export class SegmentWriter {
  private segment: OpenSegment | undefined;
  private lastSync = -Infinity;

  constructor(
    private readonly store: Store,
    private readonly camera: string,
    private readonly limits: SegmentLimits,
    private readonly onFinished: (segment: WrittenSegment) => void,
  ) {}

  /** If it throws, only this GOP is lost. */
  async write(gop: Gop): Promise<void> {
    if (this.segment?.end !== gop.time) this.finish();
    // A segment that was deleted, or has grown to what the file system allows, gives way to a new one.
    if (this.segment) await this.append(this.segment, gop).catch(() => this.finish());
    const segment = this.segment ?? (await this.append(this.start(gop), gop));
    const isLong = segment.end - segment.start >= this.limits.duration - SLACK_MICROSECONDS;
    if (performance.now() - this.lastSync >= LEAST_SYNC_MILLISECONDS) {
      this.lastSync = performance.now();
      await this.store.sync(segment.item);
    }
    if (isLong || segment.item.bytes >= this.limits.bytes) this.finish();
  }

  /** The next GOP starts a new segment. */
  finish(): void {
    if (this.segment && !this.segment.item.isGone) this.onFinished(this.segment);
    this.segment = undefined;
  }

  private start({ time, stream }: Gop): OpenSegment {
    const { key } = this.store.settings;
    const kind = stream.codec === 'wavelet' ? 'fcw' : 'mp4';
    const item = this.store.newItem({ camera: this.camera, time, kind, isSealed: key !== undefined });
    return { item, start: time, end: time, frames: 0, gops: 0, seal: key && new Seal(key, stemOf(item)) };
  }

  private async append(segment: OpenSegment, gop: Gop): Promise<OpenSegment> {
    const { item, start, seal, gops: index } = segment;
    const { header, body } = await containerOf(item).write(gop, { stem: stemOf(item), start, index });
    const plain = index === 0 ? joinBytes([header, body]) : body;
    const record = seal?.close(plain, index) ?? plain;
    this.store.append(item, seal && index === 0 ? joinBytes([seal.header, record]) : record);
    segment.gops++;
    segment.frames += gop.packets.length;
    segment.end = gop.end;
    return (this.segment = segment);
  }
}
