// What a recorder is to do, checked and with its defaults. Times and durations are in microseconds.
import type { Ratio } from '../../formats/video.js';
import type { InputOptions } from '../input.js';
import type { StoreSettings } from './archive/store.js';
import type { Period } from './timetable.js';

export interface AlarmSettings {
  preRoll: number;
  postRoll: number;
  /** A target that has not moved for this long is scenery. */
  still: number;
}

/** `Coding` is for the coder's thread alone. */
export interface Camera<Coding = unknown> {
  name: string;
  source: { path: string } | { command: string[]; folder: string };
  raw: InputOptions['raw'];
  frameRate: Ratio | undefined;
  /** Frames are taken no faster than their rate, and a file may lose some as a live camera would. */
  isPaced: boolean;
  loops: boolean;
  restarts: boolean;
  /** The time of a file's first frame. */
  start: number | undefined;
  /** A live source that gives no frame for this long has stalled. */
  timeout: number;
  periods: Period[];
  timeZone: string | undefined;
  alarm: AlarmSettings | undefined;
  coding: Coding;
}

export interface RecorderSettings<Coding = unknown> extends StoreSettings {
  segment: number;
  /** Between `status` events. */
  statusInterval: number;
  cameras: Camera<Coding>[];
}
