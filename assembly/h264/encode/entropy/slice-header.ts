// The slice header (7.3.3).
import { BitWriter } from '../../../common/bit-writer';
import { Encoder } from '../context';
import { Job, SliceType } from '../frames';
import { FRAME_NUM_BITS, ORDER_BITS, PIC_INIT_QP } from './parameter-sets';

/** 7.3.3.1. Each picture is named by how far its frame_num lies from the one before it. */
function writeReordering(writer: BitWriter, job: Job): void {
  let last = job.frameNum;
  for (let i = 0; i < job.referenceCount; i++) {
    const step = job.reference(i).frameNum - last;
    writer.writeUnsigned(<u32>(step > 0)); // modification_of_pic_nums_idc
    writer.writeUnsigned(abs(step) - 1);
    last += step;
  }
  writer.writeUnsigned(3);
}

function writeLists(writer: BitWriter, job: Job): void {
  if (job.sliceType == SliceType.B) {
    writer.writeFlag(true); // direct_spatial_mv_pred_flag
    writer.write(0, 3); // num_ref_idx_active_override_flag, and ref_pic_list_modification_flag of both lists
    return;
  }
  writer.writeFlag(job.referenceCount > 1); // num_ref_idx_active_override_flag
  if (job.referenceCount > 1) writer.writeUnsigned(job.referenceCount - 1);
  writer.writeFlag(job.reorders != 0);
  if (job.reorders) writeReordering(writer, job);
}

/** 7.3.3.3. */
function writeMarking(writer: BitWriter, job: Job): void {
  if (job.isKey) {
    writer.write(0, 2); // no_output_of_prior_pics_flag, long_term_reference_flag
    return;
  }
  writer.writeFlag(job.dropDistance != 0); // adaptive_ref_pic_marking_mode_flag
  if (job.dropDistance == 0) return;
  writer.writeUnsigned(1); // memory_management_control_operation: a short-term picture is unused
  writer.writeUnsigned(job.dropDistance - 1);
  writer.writeUnsigned(0);
}

export function writeSliceHeader(writer: BitWriter, encoder: Encoder, firstMacroblock: i32): void {
  const job = encoder.job;
  writer.writeLongUnsigned(firstMacroblock);
  writer.writeUnsigned(job.sliceType + 5); // slice_type, the same in the whole picture
  writer.writeUnsigned(0); // pic_parameter_set_id
  writer.write(job.frameNum & ((1 << FRAME_NUM_BITS) - 1), FRAME_NUM_BITS);
  if (job.isKey) writer.writeUnsigned(job.idrPicId);
  if (encoder.sequence.reorderedFrames) writer.write((2 * job.age) & ((1 << ORDER_BITS) - 1), ORDER_BITS);
  if (!job.isKey) writeLists(writer, job);
  if (job.isReference) writeMarking(writer, job);
  if (encoder.usesCabac && !job.isKey) writer.writeUnsigned(0); // cabac_init_idc
  writer.writeSigned(encoder.sliceQp - PIC_INIT_QP);
}
