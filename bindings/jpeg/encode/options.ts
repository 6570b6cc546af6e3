import type { Region } from '../../core/region.js';

export type JpegSubsampling = '4:2:0' | '4:2:2' | '4:4:4';

/** The least and greatest sensor count to keep. */
export type CountsRange = readonly [low: number, high: number];

/** What whole frames and strips have in common. Give at most one of `quality`, `ratio` and `maxBytes`. */
export interface JpegCodingOptions {
  /** From 1 to 100, on libjpeg's scale. Default 80. */
  quality?: number;
  /** The least ratio of the frame's size, at `bitDepth` bits a sample, to the file's. */
  ratio?: number;
  /** The greatest size of the file. */
  maxBytes?: number;
  /** Of colour. Default: that of a YUV frame, 4:2:0 for RGB. */
  subsampling?: JpegSubsampling;
  /** Quantisation tables: Annex K's, or those fitted to infrared. Default: `infrared` for `GRAY16` and `protectTargets`. */
  tables?: 'standard' | 'infrared';
  /** Annex K's codes, those fitted to infrared, or the best for each picture. */
  huffman?: 'standard' | 'infrared' | 'optimal';
  /** Drops the coefficients that cost more than they give: smaller and slower. Default: only with a size or regions. */
  trellis?: boolean;
  /** MCUs between restart markers, or `strip` for one row of them. Default 0, none. */
  restartInterval?: number | 'strip';
  /** For `GRAY16`: the counts to keep; others are clipped, with a warning. */
  range?: CountsRange;
  /** Rectangles that get more of the bits. */
  regions?: readonly Region[];
  onWarning?: (message: string) => void;
  /** The compiled encoder, for where compiling at run time is forbidden. */
  module?: WebAssembly.Module;
}

export interface JpegEncodeOptions extends JpegCodingOptions {
  /** Finds small targets by their local contrast, and keeps that contrast. */
  protectTargets?: boolean;
  /** No decoded sample differs from the frame's by more than this. Refused where JPEG cannot promise it. */
  maxError?: number;
}
