// vui_parameters (E.1.1).
import { type ColorSpace, MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../../core/color-space.js';
import { CodecError } from '../../core/errors.js';
import { toRatio } from '../../core/ratio.js';
import type { HeaderReader } from './header-reader.js';
import type { H264StreamInfo } from './types.js';

export interface Usability extends Omit<H264StreamInfo, 'monochrome'> {
  colorSpace: ColorSpace;
  /** max_num_reorder_frames and max_dec_frame_buffering. */
  reorderFrames?: number;
  bufferFrames?: number;
}

/** Table E-1, from aspect_ratio_idc 1. */
const ASPECT_WIDTHS = [1, 12, 10, 16, 40, 24, 20, 32, 80, 18, 15, 64, 160, 4, 3, 2];
const ASPECT_HEIGHTS = [1, 11, 11, 11, 33, 11, 11, 11, 33, 11, 11, 33, 99, 3, 2, 1];
const EXTENDED_SAR = 255;

function nameOf<Name extends string>(codes: Record<Name, number>, code: number): Name | undefined {
  return (Object.keys(codes) as Name[]).find((name) => codes[name] === code);
}

function readColorDescription(reader: HeaderReader): ColorSpace {
  const primaries = nameOf(PRIMARIES_CODES, reader.bits(8));
  const transfer = nameOf(TRANSFER_CODES, reader.bits(8));
  const matrix = nameOf(MATRIX_CODES, reader.bits(8));
  // A matrix of zero means RGB, which needs 4:4:4; some cameras write it for "unknown".
  return {
    ...(primaries && { primaries }),
    ...(transfer && { transfer }),
    ...(matrix && matrix !== 'rgb' && { matrix }),
  };
}

function skipHrdParameters(reader: HeaderReader): boolean {
  if (!reader.flag()) return false;
  const schedules = reader.unsigned('cpb_cnt_minus1', 31) + 1;
  reader.bits(8);
  for (let schedule = 0; schedule < schedules; schedule++) {
    reader.unsigned('bit_rate_value_minus1');
    reader.unsigned('cpb_size_value_minus1');
    reader.flag();
  }
  reader.bits(20);
  return true;
}

function readFields(reader: HeaderReader, usability: Usability): void {
  if (reader.flag()) {
    const idc = reader.bits(8);
    const [width, height] =
      idc === EXTENDED_SAR ? [reader.bits(16), reader.bits(16)] : [ASPECT_WIDTHS[idc - 1], ASPECT_HEIGHTS[idc - 1]];
    if (width && height) usability.pixelAspect = [width, height];
  }
  if (reader.flag()) reader.flag(); // overscan_appropriate_flag
  if (reader.flag()) {
    reader.bits(3); // video_format
    usability.colorSpace = { fullRange: reader.flag(), ...(reader.flag() && readColorDescription(reader)) };
  }
  if (reader.flag()) {
    const location = (['left', 'center', 'top-left'] as const).at(reader.unsigned('chroma_sample_loc_type', 5));
    if (location) usability.chromaLocation = location;
    reader.unsigned('chroma_sample_loc_type', 5);
  }
  if (reader.flag()) {
    // A tick is a field, half a frame.
    const rate = (1 / (2 * reader.bits(32))) * reader.bits(32);
    if (rate >= 0.001 && rate <= 100_000) usability.frameRate = toRatio(rate, 2 ** 31);
    reader.flag(); // fixed_frame_rate_flag
  }
  if ([skipHrdParameters(reader), skipHrdParameters(reader)].includes(true)) reader.flag(); // low_delay_hrd_flag
  reader.flag(); // pic_struct_present_flag
  if (!reader.flag()) return;
  reader.flag(); // motion_vectors_over_pic_boundaries_flag
  for (let field = 0; field < 4; field++) reader.unsigned('a bitstream restriction', 16);
  const reorderFrames = reader.unsigned('max_num_reorder_frames', 16);
  Object.assign(usability, { reorderFrames, bufferFrames: reader.unsigned('max_dec_frame_buffering', 16) });
}

/** Cameras do write these cut short. The pictures do not depend on them, so whatever can be read is kept. */
export function readUsability(reader: HeaderReader): Usability {
  const usability: Usability = { colorSpace: { fullRange: false } };
  try {
    if (reader.flag()) readFields(reader, usability);
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
  }
  return usability;
}
