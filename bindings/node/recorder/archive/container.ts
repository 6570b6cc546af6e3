// What the archive needs of a file format. A segment is a header and then whole GOPs, with nothing to finish at its
// end, so one that a crash cut short is as good as any other.
import type { Packet } from '../../../core/packet.js';
import type { VideoInfo } from '../../../formats/video.js';

export interface CodedStream extends Pick<VideoInfo, 'width' | 'height' | 'pixelAspect'> {
  codec: string;
  decoderConfig?: VideoDecoderConfig;
}

/** A key frame and those that depend on it. Times are in microseconds since 1970. */
export interface Gop {
  stream: CodedStream;
  time: number;
  end: number;
  packets: Packet[];
}

/** A GOP as it lies in a segment. Times are in microseconds from the segment's start. */
export interface StoredGop {
  time: number;
  duration: number;
  frames: number;
  bytes: Uint8Array;
}

/** How far a file is sound. `torn`: a write did not finish. `damaged`: what follows is something else. */
export interface Soundness {
  soundBytes: number;
  flaw?: 'torn' | 'damaged';
}

export interface Segment extends Soundness {
  header: Uint8Array;
  /** GOPs can share a file only if this is the same. */
  coding: string;
  /** As WxH, where the header states it. */
  size?: string;
  gops: StoredGop[];
}

export interface Container {
  /** `header` starts the segment named `stem`, which begins at `start`; `body` is its GOP number `index`. */
  write(
    gop: Gop,
    place: { stem: string; start: number; index: number },
  ): Promise<Record<'header' | 'body', Uint8Array>>;
  read(bytes: Uint8Array): Segment;
  /** Whether a file that starts so was written as the segment `stem`. */
  isSegment(head: Uint8Array, stem: string): boolean;
  /** Turns a segment's header into that of an exported file, which begins at `start`. */
  exportHeader(header: Uint8Array, start: number): Uint8Array;
  /** The bytes of `gop` as number `index` of a file, at `time` from its start. It may change `gop.bytes`. */
  move(gop: StoredGop, time: number, index: number): Uint8Array;
}

/** After a power cut, a file may end in zeros where its last write should be. */
export function flawOf(rest: Uint8Array, startsWell: boolean): Soundness['flaw'] {
  if (rest.length === 0) return undefined;
  return startsWell || rest.every((byte) => byte === 0) ? 'torn' : 'damaged';
}
