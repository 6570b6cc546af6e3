// Decodes one VOP, whose header the caller has read, packet by packet.
import { codeBits, codeLength, STUFFING_CODE } from '../vlc-tables';
import { decodeBidirectionalMacroblock, resetVectorPredictors } from './bidirectional';
import { copyMacroblock } from './compensate';
import { concealMacroblock } from './conceal';
import { decodeMacroblock, markNotCoded, predict } from './macroblock';
import { decodePartitionedPacket } from './partitions';
import { findPacket, isAtMarker, isAtStuffing, markerBitsOf, peekMacroblockNumber } from './resync';
import { bits, cursor, Kind, layer, vop, VopType } from './state';

/** What `decodeVop` found. */
const enum Outcome {
  /** Every macroblock, then stuffing. */
  Whole,
  /** Every macroblock, but no stuffing after it: some encoders write none. */
  Unterminated,
  /** Macroblocks were concealed, or data was left over after them. */
  Damaged,
}

/** What may follow the last macroblock in place of stuffing. */
const MAX_PADDING_BITS = 64;

/** By intra_dc_vlc_thr (Table 6-21). */
const DC_CODES_BELOW: usize = memory.data<u8>([32, 13, 15, 17, 19, 21, 23, 0]);

export function setTools(usesQuarters: bool, usesMatrices: bool, isPartitioned: bool, timeBits: u32): void {
  layer.quarters = i32(usesQuarters);
  layer.usesMatrices = usesMatrices;
  layer.isPartitioned = isPartitioned;
  layer.timeBits = timeBits;
}

export function setFromLibavcodec(isFromLibavcodec: bool): void {
  layer.isFromLibavcodec = isFromLibavcodec;
}

/** The fields of the VOP's header. Each fcode is 1 to 7. */
export function beginVop(
  type: VopType,
  rounding: i32,
  dcThreshold: u32,
  quantiser: i32,
  forwardFcode: u32,
  backwardFcode: u32,
): void {
  vop.type = type;
  vop.concealed = 0;
  vop.rounding = rounding;
  vop.dcCodesBelow = load<u8>(DC_CODES_BELOW + dcThreshold);
  vop.quantiser = quantiser;
  vop.forwardFcode = forwardFcode;
  vop.backwardFcode = backwardFcode;
  vop.markerBits = markerBitsOf(type, forwardFcode, backwardFcode);
  // Once another reference is on its way, nothing more is predicted from the older one.
  vop.target = type == VopType.B ? layer.bidirectional : layer.past;
}

/** For a B-VOP: 0 < `sincePast` < `betweenReferences` < 2^19, so that scaling a vector cannot overflow. */
export function setDistances(sincePast: i32, betweenReferences: i32): void {
  vop.sincePast = sincePast;
  vop.betweenReferences = betweenReferences;
}

function decodePacket(): void {
  while (cursor.index < layer.count && !isAtMarker()) {
    const isMacroblock = decodeMacroblock(cursor.macroblock);
    if (bits.hasFailed) return;
    if (isMacroblock) cursor.advance();
  }
}

function decodeBidirectionalPacket(): void {
  resetVectorPredictors();
  for (; cursor.index < layer.count; cursor.advance()) {
    const colocated = cursor.macroblock;
    // Macroblocks that take no bits may still lie before the marker.
    if (isAtMarker() && (colocated.kind != Kind.NotCoded || peekMacroblockNumber() <= cursor.index)) return;
    decodeBidirectionalMacroblock(colocated);
    if (bits.hasFailed) return;
  }
}

/** After the last macroblock. */
function checkEnd(): Outcome {
  // Macroblock stuffing, which in a P-VOP comes after not_coded.
  const stuffingLength = codeLength(STUFFING_CODE) + u32(vop.type == VopType.P);
  while (vop.type != VopType.B && bits.peek(stuffingLength) == codeBits(STUFFING_CODE)) bits.skip(stuffingLength);
  if (bits.bitsLeft > 0 && isAtStuffing() && !isAtMarker()) return Outcome.Whole;
  return bits.bitsLeft <= MAX_PADDING_BITS ? Outcome.Unterminated : Outcome.Damaged;
}

/** Takes the `length` bytes of a VOP at the input address. Every macroblock of the target is written, come what may. */
export function decodeVop(length: usize, headerBits: u32): Outcome {
  bits.open(layer.input, length);
  bits.skip(headerBits);
  let isDamaged = false;
  // Damage can carry a packet past the start of the next, which is then decoded over it. This bounds such work.
  let mayRepeat = layer.count;
  cursor.moveTo(0);
  do {
    const first = cursor.index;
    const start = bits.position;
    vop.packet++;
    vop.hasRunningQuantiser = false;
    if (vop.type == VopType.B) decodeBidirectionalPacket();
    else if (layer.isPartitioned) decodePartitionedPacket();
    else decodePacket();

    const reached = cursor.index;
    if (bits.hasFailed) {
      isDamaged = true;
      bits.position = start;
    } else if (reached == layer.count) {
      if (isDamaged) break;
      return checkEnd();
    }
    const next = findPacket(reached - first > mayRepeat ? reached : first);
    if (next != reached) isDamaged = true;
    if (next < reached) mayRepeat -= reached - next;
    for (; cursor.index < next; cursor.advance()) concealMacroblock();
    cursor.moveTo(next);
  } while (cursor.index < layer.count);
  return Outcome.Damaged;
}

export function concealedMacroblocks(): u32 {
  return min(vop.concealed, layer.count);
}

/** A VOP that is not coded repeats the reference before it. */
export function repeatReference(): void {
  for (cursor.moveTo(0); cursor.index < layer.count; cursor.advance()) {
    if (vop.type == VopType.B) {
      copyMacroblock(layer.past);
    } else {
      markNotCoded(cursor.macroblock);
      predict(cursor.macroblock);
    }
  }
}

/** Makes an I- or P-VOP the latest reference, and returns its picture. Until then, a VOP can be decoded again. */
export function endVop(): usize {
  if (vop.type != VopType.B) {
    layer.past = layer.latest;
    layer.latest = vop.target;
  }
  return vop.target;
}
