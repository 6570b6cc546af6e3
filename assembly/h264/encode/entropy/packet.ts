// What a packet holds besides its slices.
import { BitWriter } from '../../../common/bit-writer';
import { Encoder } from '../context';
import { finishPayload, NAL_PREFIX_BYTES, NalType, writeNalUnit } from './nal';
import { writePictureParameters, writeSequenceParameters } from './parameter-sets';

const enum MessageType {
  UserData = 5,
  RecoveryPoint = 6,
}

/** A filler unit's start code, header and stop bit. */
const LEAST_FILLER_BYTES = NAL_PREFIX_BYTES + 1;

function appendUnit(encoder: Encoder, type: NalType): void {
  const job = encoder.job;
  const end = finishPayload(encoder.slice.writer);
  job.packetEnd = writeNalUnit(job.packetEnd, type, type == NalType.Supplemental ? 0 : 3, encoder.payload, end);
  encoder.slice.writer.begin(encoder.payload);
}

/** 7.3.2.3.1. */
function beginMessage(writer: BitWriter, type: MessageType, bytes: u32): void {
  writer.write(type, 8);
  for (; bytes >= 255; bytes -= 255) writer.write(255, 8);
  writer.write(bytes, 8);
}

/** D.1.8. */
function writeRecoveryPoint(writer: BitWriter, frames: u32): void {
  const bits = 63 - 2 * clz(frames + 1) + 4;
  beginMessage(writer, MessageType.RecoveryPoint, (bits >> 3) + 1);
  writer.writeUnsigned(frames);
  writer.write(0b1000, 4); // exact_match_flag, broken_link_flag, changing_slice_group_idc
  writer.writeFlag(true);
  writer.align();
}

/** Starts the job's packet with what comes before its slices. */
export function beginPacket(encoder: Encoder): void {
  const job = encoder.job;
  const source = job.source;
  const writer = encoder.slice.writer;
  job.packetEnd = job.packet;
  writer.begin(encoder.payload);
  if (job.isKey || job.recoveryFrames >= 0) {
    writeSequenceParameters(writer, encoder);
    appendUnit(encoder, NalType.SequenceParameters);
    writePictureParameters(writer, encoder);
    appendUnit(encoder, NalType.PictureParameters);
  }
  if (job.recoveryFrames >= 0) {
    writeRecoveryPoint(writer, job.recoveryFrames);
    appendUnit(encoder, NalType.Supplemental);
  }
  if (source.userDataBytes == 0 || encoder.isBare) return;
  beginMessage(writer, MessageType.UserData, source.userDataBytes);
  for (let at: usize = 0; at < source.userDataBytes; at++) writer.write(load<u8>(source.userData + at), 8);
  appendUnit(encoder, NalType.Supplemental);
}

/** The bytes of filler that make up for `shortfall` bits, if they fit in `room` more. The caller writes them. */
export function fillerBytesFor(shortfall: f64, room: f64): u32 {
  const bytes = min(max<f64>(ceil(shortfall / 8), LEAST_FILLER_BYTES), floor(room / 8));
  return shortfall > 0 && bytes >= LEAST_FILLER_BYTES ? <u32>bytes : 0;
}
