import type { Frame } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import type { Region } from '../../core/region.js';
import type { ColorKind, VideoInfo } from '../../formats/video.js';
import type { CodecFlags } from './flags.js';

export interface EncoderSetup {
  video: VideoInfo;
  flags: CodecFlags;
  /** The input cannot be read again. */
  isLive?: boolean;
  /** For a part of a stream: how many frames come before it. */
  firstFrame?: number;
  onWarning(message: string): void;
  /** Takes each frame as a decoder will show it, in order, and keeps it. */
  onReconstruction?: (frame: Frame) => void;
  /** For a codec that can reconstruct in more than one kind of colour. */
  reconstructionKind?: ColorKind;
}

export interface FrameOptions {
  keyFrame: boolean;
  regions?: Region[];
  globalMotion?: { x: number; y: number };
}

/** What `encode` needs of any codec. */
export interface FrameEncoder {
  encode(frame: Frame, options: FrameOptions): Promise<Packet[]>;
  flush(): Promise<Packet[]>;
  close(): void;
  schedule?: string;
  smallTargetStrength?: number;
  /** For containers. Ready once there is a packet. */
  decoderConfig?: () => VideoDecoderConfig;
}

export interface Codec {
  /** The value of `--codec`. */
  name: string;
  /** Every frame must have the same size, and samples stand for light rather than counts. */
  isVideo: boolean;
  /** It can code the fields of interlaced frames apart. */
  codesFields?: boolean;
  /** Any other codec flag is a usage error. */
  flags: readonly (keyof CodecFlags)[];
  /** Imports the codec itself only now, so that start-up stays quick. */
  createEncoder(setup: EncoderSetup): Promise<FrameEncoder>;
}
