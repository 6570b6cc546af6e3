// Resync markers and the headers of video packets (6.2.5.2).
import { windowAt } from '../../common/bit-reader';
import { bits, layer, vop, VopType } from './state';

/** What `readPacketHeader` returns for a header that cannot be right: no later packet starts at macroblock 0. */
const NO_PACKET: u32 = 0;

/** A zero, then ones up to the byte's end. */
@inline
function stuffingBits(): u32 {
  return (1 << (bits.bitsLeftInByte - 1)) - 1;
}


@inline
export function isAtStuffing(): bool {
  return bits.peek(bits.bitsLeftInByte) == stuffingBits();
}

/** Stuffing and a resync marker come next. */
@inline
export function isAtMarker(): bool {
  // However long the stuffing, these bits are among the marker's zeros.
  if (bits.peek(17) & 0x1ff) return false;
  return bits.peek(bits.bitsLeftInByte + vop.markerBits) == ((stuffingBits() << vop.markerBits) | 1);
}


@inline
function macroblockNumberBits(): u32 {
  return 32 - clz((layer.count - 1) | 1);
}

/** Where `isAtMarker`, the first macroblock of the packet that follows. */
export function peekMacroblockNumber(): u32 {
  return u32(windowAt(bits.position - bits.bitsLeftInByte - vop.markerBits) >> (64 - macroblockNumberBits()));
}

/** It repeats fields of the VOP's header, which arrived whole or there would be no decoding. */
function skipHeaderExtension(): void {
  while (bits.readFlag());
  bits.skip(1 + layer.timeBits + 1);
  if (bits.read(2) != vop.type) bits.fail();
  // intra_dc_vlc_thr, and an fcode for each direction.
  bits.skip(3 + 3 * vop.type);
}

/** From just after the marker. It sets the quantiser, and returns macroblock_number. */
function readPacketHeader(): u32 {
  const first = bits.read(macroblockNumberBits());
  vop.quantiser = bits.read(5);
  if (bits.readFlag()) skipHeaderExtension();
  return bits.hasFailed || vop.quantiser == 0 || first >= layer.count ? NO_PACKET : first;
}

/**
 * Moves the reader into the next packet that starts after macroblock `after`, and returns its first macroblock;
 * with no such packet, the number of macroblocks.
 */
export function findPacket(after: u32): u32 {
  // Markers start at a byte.
  for (let position = (bits.position - 7) | 7; i32(position - bits.end) > <i32>vop.markerBits; position -= 8) {
    bits.position = position;
    if (bits.read(vop.markerBits) != 1) continue;
    const first = readPacketHeader();
    if (first > after) return first;
  }
  return layer.count;
}

export function markerBitsOf(type: VopType, forwardFcode: u32, backwardFcode: u32): u32 {
  if (type == VopType.I) return 17;
  return 16 + (type == VopType.P ? forwardFcode : max(max(forwardFcode, backwardFcode), 2));
}
