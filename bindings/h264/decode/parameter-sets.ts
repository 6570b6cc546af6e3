// Sequence and picture parameter sets (7.3.2.1 and 7.3.2.2).
import { HeaderReader } from './header-reader.js';
import { readScalingLists, type SentLists } from './scaling-lists.js';
import { readUsability, type Usability } from './usability.js';

const PROFILES_WITH_CHROMA_FORMAT = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];

/** How picture order is counted; `type` is pic_order_cnt_type. */
export type OrderCoding =
  | { type: 0; lsbBits: number }
  | { type: 1; hasDeltas: boolean; nonReferenceOffset: number; bottomOffset: number; cycle: number[] }
  | { type: 2 };

interface SampleFormat {
  /** chroma_format_idc: 0 to 3 for monochrome, 4:2:0, 4:2:2 and 4:4:4. */
  chromaFormat: number;
  bitDepth: number;
  isLossless: boolean;
  scalingLists?: SentLists;
}

export interface SequenceParameters extends SampleFormat {
  id: number;
  profileIdc: number;
  /** constraint_set0_flag in the top bit. */
  constraints: number;
  levelIdc: number;
  frameNumBits: number;
  order: OrderCoding;
  referenceFrames: number;
  allowsGaps: boolean;
  /** In macroblocks. */
  columns: number;
  rows: number;
  /** Pictures may be fields; with `mixesFields`, so may the macroblocks of a frame. */
  allowsFields: boolean;
  mixesFields: boolean;
  infersDirect8x8: boolean;
  shown: { left: number; top: number; width: number; height: number };
  usability: Usability;
}

export interface PictureParameters {
  id: number;
  sequenceId: number;
  usesCabac: boolean;
  hasBottomOrder: boolean;
  hasSliceGroups: boolean;
  listLengths: [number, number];
  weightsP: boolean;
  /** weighted_bipred_idc. */
  weightingB: number;
  qp: number;
  cbQpOffset: number;
  crQpOffset: number;
  controlsFilter: boolean;
  constrainsIntra: boolean;
  hasRedundantCount: boolean;
  allowsTransform8x8: boolean;
  scalingLists?: SentLists;
}

function readSampleFormat(reader: HeaderReader, profileIdc: number): SampleFormat {
  if (!PROFILES_WITH_CHROMA_FORMAT.includes(profileIdc)) return { chromaFormat: 1, bitDepth: 8, isLossless: false };
  const chromaFormat = reader.unsigned('chroma_format_idc', 3);
  if (chromaFormat === 3) reader.flag(); // separate_colour_plane_flag
  const bitDepth =
    8 + Math.max(reader.unsigned('bit_depth_luma_minus8', 6), reader.unsigned('bit_depth_chroma_minus8', 6));
  const isLossless = reader.flag();
  const scalingLists = reader.flag() ? readScalingLists(reader, chromaFormat === 3 ? 12 : 8) : undefined;
  return { chromaFormat, bitDepth, isLossless, scalingLists };
}

function readOrderCoding(reader: HeaderReader): OrderCoding {
  const type = reader.unsigned('pic_order_cnt_type', 2);
  if (type === 0) return { type, lsbBits: 4 + reader.unsigned('log2_max_pic_order_cnt_lsb_minus4', 12) };
  if (type === 2) return { type };
  const hasDeltas = !reader.flag();
  const nonReferenceOffset = reader.signed('offset_for_non_ref_pic');
  const bottomOffset = reader.signed('offset_for_top_to_bottom_field');
  const length = reader.unsigned('num_ref_frames_in_pic_order_cnt_cycle', 255);
  const cycle = Array.from({ length }, () => reader.signed('offset_for_ref_frame'));
  return { type: 1, hasDeltas, nonReferenceOffset, bottomOffset, cycle };
}

export function parseSequenceParameters(nal: Uint8Array): SequenceParameters {
  const reader = new HeaderReader(nal, 'sequence parameter set');
  const [profileIdc, constraints, levelIdc] = [reader.bits(8), reader.bits(8), reader.bits(8)];
  const id = reader.unsigned('seq_parameter_set_id', 31);
  const format = readSampleFormat(reader, profileIdc);
  const frameNumBits = 4 + reader.unsigned('log2_max_frame_num_minus4', 12);
  const order = readOrderCoding(reader);
  const referenceFrames = reader.unsigned('max_num_ref_frames', 16);
  const allowsGaps = reader.flag();
  const columns = reader.unsigned('pic_width_in_mbs_minus1') + 1;
  const mapUnits = reader.unsigned('pic_height_in_map_units_minus1') + 1;
  const allowsFields = !reader.flag();
  const rows = allowsFields ? 2 * mapUnits : mapUnits;
  const mixesFields = allowsFields && reader.flag();
  const infersDirect8x8 = reader.flag();

  const across = [1, 2, 2, 1][format.chromaFormat];
  const down = (format.chromaFormat === 1 ? 2 : 1) * (allowsFields ? 2 : 1);
  const isCropped = reader.flag();
  const [left, right, top, bottom] = [across, across, down, down].map((unit) =>
    isCropped ? unit * reader.unsigned('frame_crop_offset') : 0,
  );
  const shown = { left, top, width: 16 * columns - left - right, height: 16 * rows - top - bottom };
  if (shown.width <= 0 || shown.height <= 0) reader.fail('it crops the whole picture away');

  const structure = { frameNumBits, order, referenceFrames, allowsGaps, allowsFields, mixesFields, infersDirect8x8 };
  return {
    id,
    profileIdc,
    constraints,
    levelIdc,
    ...format,
    ...structure,
    columns,
    rows,
    shown,
    usability: readUsability(reader),
  };
}

/** With slice groups, the fields after `hasSliceGroups` are not read. */
export function parsePictureParameters(nal: Uint8Array): PictureParameters {
  const reader = new HeaderReader(nal, 'picture parameter set');
  const parameters = {
    id: reader.unsigned('pic_parameter_set_id', 255),
    sequenceId: reader.unsigned('seq_parameter_set_id', 31),
    usesCabac: reader.flag(),
    hasBottomOrder: reader.flag(),
    hasSliceGroups: reader.unsigned('num_slice_groups_minus1', 7) > 0,
  } as PictureParameters;
  if (parameters.hasSliceGroups) return parameters;

  const listLength = (): number => reader.unsigned('num_ref_idx_default_active_minus1', 31) + 1;
  parameters.listLengths = [listLength(), listLength()];
  parameters.weightsP = reader.flag();
  parameters.weightingB = reader.bits(2);
  if (parameters.weightingB === 3) reader.fail('weighted_bipred_idc is 3');
  // Deeper streams may go lower, and are refused by their depth.
  parameters.qp = 26 + reader.signed('pic_init_qp_minus26', -62, 25);
  reader.signed('pic_init_qs_minus26', -26, 25);
  parameters.cbQpOffset = parameters.crQpOffset = reader.signed('chroma_qp_index_offset', -12, 12);
  parameters.controlsFilter = reader.flag();
  parameters.constrainsIntra = reader.flag();
  parameters.hasRedundantCount = reader.flag();
  const isExtended = reader.hasMoreData();
  parameters.allowsTransform8x8 = isExtended && reader.flag();
  if (isExtended) {
    if (reader.flag()) parameters.scalingLists = readScalingLists(reader, parameters.allowsTransform8x8 ? 8 : 6);
    parameters.crQpOffset = reader.signed('second_chroma_qp_index_offset', -12, 12);
  }
  return parameters;
}
