// Describes an H.264 byte stream (Annex B) from its headers, without decoding it.
import { CodecError } from '../core/errors.js';
import type { ByteReader } from './bytes.js';
import { describeParameters } from './h264-parameters.js';
import type { Facts } from './video.js';

const NalType = { slice: 1, partitionA: 2, idrSlice: 5, sequenceParameters: 7 } as const;
/** A start code, a NAL unit's header byte and the byte after it. */
const UNIT_HEAD_BYTES = 5;
const MAX_PARAMETER_BYTES = 2048;

/** Moves to the next start code that has a unit's head after it. */
async function findUnit(reader: ByteReader): Promise<boolean> {
  for (;;) {
    const bytes = await reader.peek(UNIT_HEAD_BYTES);
    if (bytes.length < UNIT_HEAD_BYTES) return false;
    let one = bytes.indexOf(1, 2);
    while (one >= 0 && bytes[one - 1] + bytes[one - 2] !== 0) one = bytes.indexOf(1, one + 1);
    const found = one >= 0 && one - 2 + UNIT_HEAD_BYTES <= bytes.length;
    reader.skip(found ? one - 2 : bytes.length - UNIT_HEAD_BYTES + 1);
    if (found) return true;
  }
}

export async function describeH264(reader: ByteReader): Promise<Facts> {
  let parameters: Facts | undefined;
  let [frames, keyFrames] = [0, 0];
  for (; await findUnit(reader); reader.skip(3)) {
    const head = await reader.peek(UNIT_HEAD_BYTES);
    const type = head[3] & 0x1f;
    // A first bit of 1 is a first_mb_in_slice of 0.
    const startsPicture = head[4] >= 0x80;
    if (startsPicture && [NalType.slice, NalType.partitionA, NalType.idrSlice].some((slice) => slice === type))
      frames++;
    if (startsPicture && type === NalType.idrSlice) keyFrames++;
    if (type === NalType.sequenceParameters) {
      parameters ??= describeParameters((await reader.peek(MAX_PARAMETER_BYTES)).subarray(4, MAX_PARAMETER_BYTES));
    }
  }
  if (!parameters) throw new CodecError('invalid-data', 'the H.264 stream has no sequence parameter set');
  // Where there are fields, a coded picture may be half a frame.
  if (parameters.interlacing) return { ...parameters, pictures: frames, keyFrames };
  return { ...parameters, frames, keyFrames };
}
