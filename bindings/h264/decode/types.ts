import type { ColorSpace } from '../../core/color-space.js';
import type { Frame } from '../../core/frame.js';
import type { Region } from '../../core/region.js';

export interface H264DecoderOptions {
  /** The `avcC` record of MP4 or Matroska. With it, packets hold length-prefixed NAL units, not Annex B. */
  description?: ArrayBuffer | ArrayBufferView;
  /** Default `I420`. `RGBA` is converted by the stream's own matrix and range. */
  format?: 'I420' | 'RGBA';
  /** Refuses larger frames before anything is allocated for them. Default: the limit of 8192×4320. */
  maxPixels?: number;
  /** Hears of damage and of skipped frames, once for each kind. */
  onWarning?: (message: string) => void;
  /** A compiled `fieldcodec/wasm/h264-decode.wasm`, for where compiling at run time is forbidden. */
  module?: WebAssembly.Module;
}

/** One whole coded frame, as an encoder or a container gives it. */
export interface H264Packet {
  data: ArrayBuffer | ArrayBufferView;
  /** In microseconds. Default: one frame after the one shown before. */
  timestamp?: number;
}

export interface H264Frame extends Frame {
  format: 'I420' | 'RGBA';
  data: Uint8Array<ArrayBuffer>;
  timestamp: number;
  colorSpace: ColorSpace;
  /** How many of its macroblocks were lost or had nothing to predict from. Later frames inherit the error. */
  concealed: number;
  /** The regions that our encoder was given for it, widened to whole pixels. */
  regions?: Required<Region>[];
}

/** What a stream says about itself, beyond what its frames carry. A missing field is unknown. */
export interface H264StreamInfo {
  frameRate?: [frames: number, seconds: number];
  pixelAspect?: [width: number, height: number];
  chromaLocation?: 'left' | 'center' | 'top-left';
  /** The stream has no chroma, so that of its frames is neutral. */
  monochrome: boolean;
}
