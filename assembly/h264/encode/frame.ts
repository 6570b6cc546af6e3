// What happens once a frame, before and after its rows.
import { Encoder } from './context';
import { Sequence, writePictureParameters, writeSequenceParameters, writeSliceHeader } from './headers';
import { NalType, writeNalUnit } from './nal';

/** A flash or a burst of cuts gets one key frame; intra macroblocks in P frames cover the rest. */
const LEAST_FRAMES_BETWEEN_CUTS = 5;

/** Writes the parameter sets at the head of the packet buffer, where they stay for every key frame. */
export function writeParameterSets(encoder: Encoder, sequence: Sequence): void {
  const writer = encoder.writer;
  writer.begin(encoder.payload);
  writeSequenceParameters(writer, encoder, sequence);
  const end = writeNalUnit(encoder.packet, NalType.SequenceParameters, writer, encoder.payload);
  writer.begin(encoder.payload);
  writePictureParameters(writer);
  encoder.slice = writeNalUnit(end, NalType.PictureParameters, writer, encoder.payload);
}

function beginSlice(encoder: Encoder): void {
  encoder.skipRun = 0;
  encoder.lastQp = encoder.qp;
  encoder.writer.begin(encoder.payload);
  writeSliceHeader(encoder.writer, encoder);
}

/** Call once every source row is in. Returns whether this is a key frame. */
export function beginFrame(encoder: Encoder, forceKey: bool, hasQpOffsets: bool): bool {
  const finished = encoder.current;
  encoder.current = encoder.reference;
  encoder.reference = finished;

  const rateControl = encoder.rateControl;
  const age = encoder.framesSinceKey + 1;
  encoder.isNewScene = encoder.lookahead.finishFrame();
  const isCut = encoder.isNewScene && encoder.detectsSceneCuts && age >= LEAST_FRAMES_BETWEEN_CUTS;
  encoder.isKey = forceKey || isCut || encoder.keyFrames == 0 || age >= encoder.gop;
  encoder.framesSinceKey = encoder.isKey ? 0 : age;
  encoder.isRetry = false;
  encoder.hasQpOffsets = hasQpOffsets;
  encoder.qp = encoder.isKey ? rateControl.keyQp(encoder.lookahead.intraCost) : rateControl.deltaQp(age);
  encoder.isRepeat = !encoder.isKey && rateControl.mustRepeat(age);
  beginSlice(encoder);
  return encoder.isKey;
}

/** Call once every row is coded. Returns the packet's end, or zero if the rows must be run again at a new QP. */
export function endFrame(encoder: Encoder): usize {
  const rateControl = encoder.rateControl;
  const end = writeNalUnit(
    encoder.slice,
    encoder.isKey ? NalType.IdrSlice : NalType.Slice,
    encoder.writer,
    encoder.payload,
  );
  const bits = 8 * <f64>(end - packetStart(encoder));
  const qp = rateControl.review(encoder.isKey, encoder.framesSinceKey, encoder.qp, bits);
  if (qp != encoder.qp) {
    encoder.qp = qp;
    encoder.isRetry = true;
    beginSlice(encoder);
    return 0;
  }
  if (encoder.isKey) {
    rateControl.recordKey(qp, bits, encoder.lookahead.intraCost, encoder.isNewScene);
    encoder.keyFrames++;
  } else {
    rateControl.recordDelta(qp, bits, encoder.isRepeat);
  }
  return end;
}

export function packetStart(encoder: Encoder): usize {
  return encoder.isKey ? encoder.packet : encoder.slice;
}
