// A frame on its way through the encoder: as a source, as a job, and as a reconstructed picture.
import { Macroblock } from './macroblock';

/** The values of slice_type. */
export const enum SliceType {
  P,
  B,
  I,
}

export const MAX_REFERENCES = 4;
/** Room for the boxes of some hundreds of regions. */
export const USER_DATA_BYTES = 4096;

/** A frame that has come in, and what the look-ahead found in it. */
@unmanaged
export class Source {
  tiles: usize;
  /** A signed byte for each macroblock from the caller, and one from the look-ahead. */
  qpOffsets: usize;
  adaptiveOffsets: usize;
  hasQpOffsets: bool;
  hasAdaptiveOffsets: bool;
  /** The payload of an SEI message. */
  userData: usize;
  userDataBytes: usize;
  /** A `PreviewBlock` for each macroblock. */
  blocks: usize;
  /**
   * For each macroblock, the sum of its vectors over all frames so far, which may wrap. The difference between two
   * frames' sums guesses the motion between them. `pan` is the same for the caller's global motion.
   */
  drift: usize;
  pan: i32;
  /** The cost with no prediction in time, and with it. */
  intraCost: f64;
  interCost: f64;
  /** The first of these at a quarter of the size, which every preset measures. */
  thumbnailCost: f64;
}

/** A reconstructed picture. `luma` is followed by its three half-sample planes, `planeBytes` apart. */
@unmanaged
export class Picture {
  luma: usize;
  /** Cb and Cr interleaved, with luma's stride. */
  chroma: usize;
  /** The record of the top left macroblock. */
  macroblocks: Macroblock;
  /** Copied from its source. */
  drift: usize;
  pan: i32;
  time: i32;
  /** The frames from its first reference to itself, which is what most of its vectors span. */
  span: i32;
  frameNum: i32;
}

/** How to code one frame. The caller fills in the 32-bit fields; bindings/h264/encode/job.ts has their order. */
@unmanaged
export class Job {
  source: Source;
  picture: Picture;
  sliceType: SliceType;
  isReference: i32;
  /** Zero for I and P frames; for B frames, how many halvings of their group lead to them. */
  depth: i32;
  qpOffset: i32;
  /** In frames of display order: since the start, which may wrap, and since the last key frame. */
  time: i32;
  age: i32;
  frameNum: i32;
  idrPicId: i32;

  /** List 0 of a P frame, nearest first; for a B frame, the one picture before it and the one after. */
  referenceCount: i32;
  private reference0: Picture;
  private reference1: Picture;
  private reference2: Picture;
  private reference3: Picture;
  /** The list is not in the standard's default order. */
  reorders: i32;
  /** How far back in frame_num the picture is that stops being a reference; zero leaves it to the sliding window. */
  dropDistance: i32;

  /** The rows that intra refresh codes as intra, and in its first frame, how many more frames it takes; else −1. */
  refreshStart: i32;
  refreshEnd: i32;
  recoveryFrames: i32;

  bitrate: u32;
  bufferBits: u32;
  /** The key frame is due to `gop` alone. */
  isPeriodic: i32;
  /** The frames of its group: a P frame and the B frames before it, or a key frame alone. */
  groupFrames: i32;
  /** How many frames are in view from its group on, key frames aside, and their mean `interCost`. */
  comingFrames: i32;
  comingCost: u32;
  /** Once the end of the stream is known, the frames left, this one included; else zero. */
  framesLeft: i32;

  /** The result, which the caller reads in the same way. */
  packet: usize;
  packetEnd: usize;
  fillerBytes: u32;
  /** The buffer had no room for the frame, so it was sent as the least that a frame can be; or not even for that. */
  isBare: u32;
  breaksBuffer: u32;


  @inline
  reference(index: i32): Picture {
    return changetype<Picture>(load<usize>(changetype<usize>(this) + 4 * index, offsetof<Job>('reference0')));
  }


  @inline
  get isKey(): bool {
    return this.sliceType == SliceType.I;
  }
}
