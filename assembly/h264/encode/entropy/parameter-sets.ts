// Parameter sets (7.3.2 and E.1.1).
import { BitWriter } from '../../../common/bit-writer';
import { Encoder, Profile } from '../context';

export const FRAME_NUM_BITS = 8;
export const ORDER_BITS = 7;
export const PIC_INIT_QP = 26;
const EXTENDED_SAR = 255;

/** The 32-bit fields that the caller fills in; bindings/h264/encode/sequence.ts lists them in the same order. */
@unmanaged
export class Sequence {
  profileIdc: Profile;
  /** The byte of constraint_set flags. */
  constraints: u32;
  levelIdc: u32;
  /** The level's limit on vertical motion, in samples. */
  verticalRange: i32;
  /** Zero if every frame is a key frame. */
  referenceFrames: u32;
  reorderedFrames: u32;
  bufferedFrames: u32;
  /** The largest slice with its start code; zero for one slice a frame. */
  maxSliceBytes: u32;
  /** In pairs of samples. */
  cropRight: u32;
  cropBottom: u32;
  sarWidth: u32;
  sarHeight: u32;
  fullRange: u32;
  colourPrimaries: u32;
  transferCharacteristics: u32;
  matrixCoefficients: u32;
  chromaSampleLocType: u32;
  numUnitsInTick: u32;
  timeScale: u32;
}

function writeVui(writer: BitWriter, sequence: Sequence): void {
  writer.writeFlag(true); // aspect_ratio_info_present_flag
  if (sequence.sarWidth == sequence.sarHeight) {
    writer.write(1, 8);
  } else {
    writer.write(EXTENDED_SAR, 8);
    writer.write(sequence.sarWidth, 16);
    writer.write(sequence.sarHeight, 16);
  }
  writer.writeFlag(false); // overscan_info_present_flag
  writer.writeFlag(true); // video_signal_type_present_flag
  writer.write(5, 3); // video_format: unspecified
  writer.write(sequence.fullRange, 1);
  writer.writeFlag(true); // colour_description_present_flag
  writer.write(sequence.colourPrimaries, 8);
  writer.write(sequence.transferCharacteristics, 8);
  writer.write(sequence.matrixCoefficients, 8);
  writer.writeFlag(true); // chroma_loc_info_present_flag
  writer.writeUnsigned(sequence.chromaSampleLocType);
  writer.writeUnsigned(sequence.chromaSampleLocType);
  writer.writeFlag(true); // timing_info_present_flag
  writer.write(sequence.numUnitsInTick, 32);
  writer.write(sequence.timeScale, 32);
  writer.writeFlag(false); // fixed_frame_rate_flag: frames may bring their own timestamps
  writer.write(0, 3); // nal_hrd_parameters_present_flag, vcl_hrd_parameters_present_flag, pic_struct_present_flag

  // Without the restrictions a decoder must assume reordering, and holds frames back.
  writer.writeFlag(true); // bitstream_restriction_flag
  writer.writeFlag(true); // motion_vectors_over_pic_boundaries_flag
  writer.writeUnsigned(0); // max_bytes_per_pic_denom
  writer.writeUnsigned(0); // max_bits_per_mb_denom
  writer.writeUnsigned(11); // log2_max_mv_length_horizontal
  writer.writeUnsigned(11); // log2_max_mv_length_vertical
  writer.writeUnsigned(sequence.reorderedFrames); // max_num_reorder_frames
  writer.writeUnsigned(sequence.bufferedFrames); // max_dec_frame_buffering
}

export function writeSequenceParameters(writer: BitWriter, encoder: Encoder): void {
  const sequence = encoder.sequence;
  writer.write(sequence.profileIdc, 8);
  writer.write(sequence.constraints, 8);
  writer.write(sequence.levelIdc, 8);
  writer.writeUnsigned(0); // seq_parameter_set_id
  if (sequence.profileIdc == Profile.High) {
    writer.writeUnsigned(1); // chroma_format_idc: 4:2:0
    writer.writeUnsigned(0); // bit_depth_luma_minus8
    writer.writeUnsigned(0); // bit_depth_chroma_minus8
    writer.write(0, 2); // qpprime_y_zero_transform_bypass_flag, seq_scaling_matrix_present_flag
  }
  writer.writeUnsigned(FRAME_NUM_BITS - 4);
  // pic_order_cnt_type 2 says that output order is decoding order.
  writer.writeUnsigned(sequence.reorderedFrames ? 0 : 2);
  if (sequence.reorderedFrames) writer.writeUnsigned(ORDER_BITS - 4);
  writer.writeUnsigned(max(1, sequence.referenceFrames)); // max_num_ref_frames
  writer.writeFlag(false); // gaps_in_frame_num_value_allowed_flag
  writer.writeUnsigned(encoder.columns - 1);
  writer.writeUnsigned(encoder.rows - 1);
  writer.writeFlag(true); // frame_mbs_only_flag
  writer.writeFlag(true); // direct_8x8_inference_flag
  const isCropped = (sequence.cropRight | sequence.cropBottom) != 0;
  writer.writeFlag(isCropped);
  if (isCropped) {
    writer.writeUnsigned(0);
    writer.writeUnsigned(sequence.cropRight);
    writer.writeUnsigned(0);
    writer.writeUnsigned(sequence.cropBottom);
  }
  writer.writeFlag(true); // vui_parameters_present_flag
  writeVui(writer, sequence);
}

export function writePictureParameters(writer: BitWriter, encoder: Encoder): void {
  writer.writeUnsigned(0); // pic_parameter_set_id
  writer.writeUnsigned(0); // seq_parameter_set_id
  writer.writeFlag(encoder.usesCabac); // entropy_coding_mode_flag
  writer.writeFlag(false); // bottom_field_pic_order_in_frame_present_flag
  writer.writeUnsigned(0); // num_slice_groups_minus1
  writer.writeUnsigned(0); // num_ref_idx_l0_default_active_minus1
  writer.writeUnsigned(0); // num_ref_idx_l1_default_active_minus1
  writer.write(0, 3); // weighted_pred_flag, weighted_bipred_idc
  writer.writeSigned(PIC_INIT_QP - 26);
  writer.writeSigned(0); // pic_init_qs_minus26
  writer.writeSigned(0); // chroma_qp_index_offset
  writer.writeFlag(false); // deblocking_filter_control_present_flag
  writer.writeFlag(false); // constrained_intra_pred_flag
  writer.writeFlag(false); // redundant_pic_cnt_present_flag
  if (!encoder.allows8x8) return;
  writer.writeFlag(true); // transform_8x8_mode_flag
  writer.writeFlag(false); // pic_scaling_matrix_present_flag
  writer.writeSigned(0); // second_chroma_qp_index_offset
}
