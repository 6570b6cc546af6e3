// H.264 as input.
import { H264Decoder } from '../h264/decode/decoder.js';
import { isRecord } from './h264-survey.js';
import { openTrackFrames, type TimedFrame } from './track-frames.js';
import type { Track, TrackPacket } from './track.js';
import type { FrameSource, ReadOptions } from './video.js';

/** More than a decoder can hold back. */
const MAX_WAITING_PACKETS = 18;

/**
 * AVI times its packets in decoding order, and so does any file that was wrapped round a bare stream. Until a track
 * shows that it knows of reordering, its times are therefore dealt out to the frames earliest first.
 */
class TimestampDealer {
  private waiting: { timestamp: number; isKey?: boolean }[] = [];
  private latest = -Infinity;
  private isInDisplayTime = false;
  private hasDealt = false;

  add({ data, timestamp, isKey }: TrackPacket): void {
    if (timestamp === undefined || data.length === 0) return;
    this.isInDisplayTime ||= timestamp < this.latest;
    this.latest = timestamp;
    if (this.waiting.push({ timestamp, isKey }) > MAX_WAITING_PACKETS) this.waiting.shift();
  }

  deal(frame: TimedFrame): TimedFrame {
    if (this.isInDisplayTime) return frame;
    // Packets before the first frame or a key frame that have given no frame never will.
    const own = this.waiting.findIndex(({ timestamp }) => timestamp === frame.timestamp);
    if (own > 0 && (!this.hasDealt || this.waiting[own].isKey)) this.waiting.splice(0, own);
    this.hasDealt = true;
    return { ...frame, timestamp: this.waiting.shift()?.timestamp ?? frame.timestamp };
  }
}

export async function openH264Track(track: Track, { onWarning }: ReadOptions): Promise<FrameSource> {
  const { description } = track;
  const record = description && isRecord(description) ? description : undefined;
  const decoder = await H264Decoder.create({ description: record, onWarning });
  if (description && !record) await decoder.decode({ data: description });
  const dealer = new TimestampDealer();
  const dealt = async (frames: Promise<TimedFrame[]>): Promise<TimedFrame[]> =>
    (await frames).map((frame) => dealer.deal(frame));
  return openTrackFrames(track, {
    decode(packet) {
      dealer.add(packet);
      return dealt(decoder.decode(packet));
    },
    flush: () => dealt(decoder.flush()),
    abandon: () => dealt(decoder.flush()).catch(() => []),
    streamInfo: () => decoder.streamInfo ?? {},
  });
}
