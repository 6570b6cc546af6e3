// What a recorder's threads say to each other. Each camera has two:
//
//   capture thread ── frames ──▶ coder thread        reads, keeps time, drops what the coder has no room for
//        │        ◀── packets ──                     tracks and encodes
//        └── GOPs, events ──▶ main thread            owns the disk and the quota
import type { Frame } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import type { VideoInfo } from '../../formats/video.js';
import type { Track } from '../../tracker/types.js';
import type { CodedStream, Gop } from './archive/container.js';
import type { Camera } from './settings.js';

/** One line of the recorder's output. */
export interface RecorderEvent extends Record<string, unknown> {
  event: string;
}

export interface CaptureSetup {
  camera: Camera;
  /** When the camera's footage so far ends. */
  recordedUpTo: number;
  coderScript: string;
}

export type CaptureMessage =
  /** Both threads have loaded, and wait for the order to start. */
  | { type: 'ready' }
  | { type: 'gop'; gop: Gop; bytes: number }
  /** The next GOP, if there is one, does not follow on. */
  | { type: 'break' }
  | { type: 'alarm'; time: number; box: number[]; confidence: number; from: number }
  | { type: 'alarm-end'; time: number; to: number }
  | { type: 'up'; width: number; height: number; frameRate: number }
  /** `retry` is in seconds. `isAbsent`: there is no such file or program. */
  | { type: 'down'; reason: string; retry?: number; isAbsent?: boolean }
  /** Since the last count. */
  | { type: 'count'; frames: number; dropped: number }
  /** The command's process, which must be ended even if this thread dies. */
  | { type: 'child'; pid: number | undefined }
  | { type: 'warning'; message: string }
  | { type: 'ended'; hasFailed: boolean };

export type CaptureOrder = { type: 'written'; bytes: number } | { type: 'start' } | { type: 'stop' };

export type CoderRequest =
  /** Loads the codec. */
  | { type: 'prepare' }
  /** `video` starts a stream. The frame's buffer is lent, and comes back with the reply. */
  | { type: 'frame'; frame: Frame; time: number; video?: VideoInfo }
  | { type: 'finish' };

export interface Sighting extends Track {
  /** What is in the box has lately moved or appeared. */
  isNew: boolean;
}

export interface CoderReply {
  /** With the times that their frames came with. */
  packets: Packet[];
  /** With a stream's first packet. */
  stream?: CodedStream;
  sighting?: Sighting;
  buffer?: ArrayBuffer;
  warnings: string[];
  failure?: string;
}
