// One unbroken stream of a camera: cuts its packets into GOPs, and passes on those that are to be kept.
import type { Packet } from '../../../core/packet.js';
import type { CodedStream, Gop } from '../archive/container.js';
import type { CaptureMessage, CoderReply } from '../messages.js';
import type { AlarmSettings } from '../settings.js';
import type { Timetable } from '../timetable.js';
import { AlarmWatch } from './alarm-watch.js';

/** Each frame lasts until the next is shown, so a dropped one leaves no hole. */
function gopOf(stream: CodedStream, packets: Packet[], end: number): Gop {
  const times = [...packets.map(({ timestamp }) => timestamp).sort((a, b) => a - b), end];
  // In a file, durations lie between decoding times, which are the display times in order.
  const timed = packets.map((packet, index) => ({ ...packet, duration: times[index + 1] - times[index] }));
  return { stream, time: times[0], end, packets: timed };
}

export class Reel {
  private stream: CodedStream | undefined;
  private packets: Packet[] = [];
  /** The pre-roll: GOPs that only an alarm would keep. */
  private readonly held: Gop[] = [];
  private readonly watch: AlarmWatch | undefined;
  /** An alarm's end is told once its footage has been sent on, so that it can be exported at once. */
  private alarmEnd: (CaptureMessage & { type: 'alarm-end' }) | undefined;
  private isRecording = false;

  constructor(
    private readonly timetable: Timetable,
    private readonly alarm: AlarmSettings | undefined,
    private readonly post: (message: CaptureMessage) => void,
  ) {
    this.watch = alarm && new AlarmWatch(alarm, (message) => this.onAlarm(message));
  }

  /** Takes the coder's reply to the frame of `time`. */
  add({ stream, packets, sighting }: CoderReply, time: number): void {
    this.stream ??= stream;
    if (sighting) this.watch?.see(sighting, time);
    for (const packet of packets) {
      if (packet.type === 'key') this.cut(packet.timestamp);
      this.packets.push(packet);
    }
    this.release(time);
    if (this.alarmEnd && this.packets[0]?.timestamp > this.alarmEnd.to) this.tellAlarmEnd();
  }

  /** `time` is when the last frame ends. */
  end(time: number): void {
    this.cut(time);
    this.release(time);
    this.watch?.end(time);
    this.tellAlarmEnd();
    this.post({ type: 'break' });
  }

  private onAlarm(message: CaptureMessage): void {
    this.tellAlarmEnd();
    if (message.type === 'alarm-end') this.alarmEnd = message;
    else this.post(message);
  }

  private tellAlarmEnd(): void {
    if (this.alarmEnd) this.post(this.alarmEnd);
    this.alarmEnd = undefined;
  }

  private cut(end: number): void {
    if (this.stream && this.packets.length > 0) this.held.push(gopOf(this.stream, this.packets, end));
    this.packets = [];
  }

  private isWanted({ time, end }: Gop): boolean {
    if (this.watch && time <= this.watch.wanted.to && end > this.watch.wanted.from) return true;
    return this.timetable.modeAt(time) === 'always' || this.timetable.modeAt(end - 1) === 'always';
  }

  private release(time: number): void {
    const first = this.held.findIndex((gop) => this.isWanted(gop));
    if (first >= 0) this.held.splice(0, first);
    while (this.held.length > 0 && this.isWanted(this.held[0])) {
      const [gop] = this.held.splice(0, 1);
      this.post({ type: 'gop', gop, bytes: gop.packets.reduce((sum, { data }) => sum + data.length, 0) });
      this.isRecording = true;
    }
    while (this.held.length > 0 && this.held[0].end <= time - (this.alarm?.preRoll ?? 0)) {
      this.held.shift();
      if (this.isRecording) this.post({ type: 'break' });
      this.isRecording = false;
    }
  }
}
