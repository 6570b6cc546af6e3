// The headers of a Simple Profile stream (6.2.2 to 6.2.5).
import { BitWriter } from '../../common/bit-writer';
import { Encoder, Job } from './context';

const enum StartCode {
  VideoObject = 0x100,
  VideoObjectLayer = 0x120,
  VisualObjectSequence = 0x1b0,
  UserData = 0x1b2,
  VisualObject = 0x1b5,
  Vop = 0x1b6,
}

const SQUARE_PIXELS = 1;
const EXTENDED_PAR = 15;

/** "FCOB". */
const OBJECTS_TAG = 0x46434f42;
const OBJECTS_VERSION = 1;
const BOTH_OBJECTS = 3;

/** The caller fills the public fields, in this order. */
@unmanaged
export class Sequence {
  profileAndLevel: u32;
  parWidth: u32;
  parHeight: u32;
  fullRange: u32;
  colourPrimaries: u32;
  transferCharacteristics: u32;
  matrixCoefficients: u32;
  ticksPerSecond: u32;
  ticksPerFrame: u32;
  /** The next frame's time since the whole second of the one before. */
  ticks: u32;

  get tickBits(): u32 {
    return max<u32>(1, 32 - clz(this.ticksPerSecond - 1));
  }
}

/** next_start_code(): a zero, then ones to the end of the byte. */
export function writeStuffing(writer: BitWriter): void {
  const length = 8 - (writer.bitCount & 7);
  writer.write((1 << (length - 1)) - 1, length);
}

function writeMarked(writer: BitWriter, value: u32, length: u32): void {
  writer.write((value << 1) | 1, length + 1);
}

function writeVisualObject(writer: BitWriter, sequence: Sequence): void {
  writer.write(StartCode.VisualObjectSequence, 32);
  writer.write(sequence.profileAndLevel, 8);
  writer.write(StartCode.VisualObject, 32);
  writer.writeFlag(false); // is_visual_object_identifier
  writer.write(1, 4); // visual_object_type: video
  writer.writeFlag(true); // video_signal_type
  writer.write(5, 3); // video_format: unspecified
  writer.write(sequence.fullRange, 1);
  writer.writeFlag(true); // colour_description
  writer.write(sequence.colourPrimaries, 8);
  writer.write(sequence.transferCharacteristics, 8);
  writer.write(sequence.matrixCoefficients, 8);
  writeStuffing(writer);
}

function writeLayer(writer: BitWriter, encoder: Encoder, sequence: Sequence): void {
  writer.write(StartCode.VideoObject, 32);
  writer.write(StartCode.VideoObjectLayer, 32);
  writer.writeFlag(false); // random_accessible_vol
  writer.write(1, 8); // video_object_type_indication: Simple
  writer.writeFlag(false); // is_object_layer_identifier
  const isSquare = sequence.parWidth == sequence.parHeight;
  writer.write(isSquare ? SQUARE_PIXELS : EXTENDED_PAR, 4);
  if (!isSquare) writer.write((sequence.parWidth << 8) | sequence.parHeight, 16);
  writer.writeFlag(true); // vol_control_parameters
  writer.write(1, 2); // chroma_format: 4:2:0
  writer.writeFlag(true); // low_delay
  writer.writeFlag(false); // vbv_parameters
  writeMarked(writer, 0, 2); // video_object_layer_shape: rectangular
  writeMarked(writer, sequence.ticksPerSecond, 16);
  const isFixedRate = sequence.ticksPerFrame < sequence.ticksPerSecond;
  writer.writeFlag(isFixedRate);
  if (isFixedRate) writer.write(sequence.ticksPerFrame, sequence.tickBits);
  writer.writeFlag(true); // marker_bit
  writeMarked(writer, encoder.width, 13);
  writeMarked(writer, encoder.height, 13);
  writer.writeFlag(false); // interlaced
  writer.writeFlag(true); // obmc_disable
  writer.write(0, 3); // sprite_enable, not_8_bit, quant_type
  writer.write(3, 2); // complexity_estimation_disable, resync_marker_disable
  writer.write(0, 2); // data_partitioned, scalability
  writeStuffing(writer);
}

/** What comes before the records of a key frame in the objects layout. */
export function writeObjectsHeaders(writer: BitWriter, encoder: Encoder, sequence: Sequence): void {
  writeVisualObject(writer, sequence);
  writeLayer(writer, encoder, sequence);
  writer.write(StartCode.UserData, 32);
  writer.write(OBJECTS_TAG, 32);
  writer.write(OBJECTS_VERSION, 8);
  writer.write(BOTH_OBJECTS, 8);
}

/** Writes all that comes before a frame's macroblocks. A key frame repeats every header. */
export function writeHeaders(
  writer: BitWriter,
  encoder: Encoder,
  sequence: Sequence,
  job: Job,
  isCoded: bool,
  quantiser: i32,
): void {
  if (job.isKey) {
    writeVisualObject(writer, sequence);
    writeLayer(writer, encoder, sequence);
  }
  if (job.userDataBytes > 0) writer.write(StartCode.UserData, 32);
  for (let i = 0; i < job.userDataBytes; i++) writer.write(load<u8>(job.userData + i), 8);
  writer.write(StartCode.Vop, 32);
  writeVopHeader(writer, sequence, job, isCoded, quantiser);
}

/** From after the start code. It moves the clock on. */
export function writeVopHeader(writer: BitWriter, sequence: Sequence, job: Job, isCoded: bool, quantiser: i32): void {
  writer.write(job.isKey ? 0 : 1, 2);
  for (; sequence.ticks >= sequence.ticksPerSecond; sequence.ticks -= sequence.ticksPerSecond) writer.writeFlag(true);
  writeMarked(writer, 0, 1); // the end of modulo_time_base
  writeMarked(writer, sequence.ticks, sequence.tickBits);
  sequence.ticks += sequence.ticksPerFrame;
  writer.writeFlag(isCoded);
  if (!isCoded) return;
  if (!job.isKey) writer.write(job.rounding, 1);
  writer.write(0, 3); // intra_dc_vlc_thr: DC always has its own codes
  writer.write(quantiser, 5);
  if (!job.isKey) writer.write(job.rangeShift + 1, 3);
}
