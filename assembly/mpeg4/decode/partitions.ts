// A video packet with data partitioning (6.2.5.3): motion or DC for all its macroblocks, a marker, the rest of their
// headers, and then their texture.
import { concealMacroblock } from './conceal';
import { readDcDifference } from './intra';
import { hasVectors, predict, readPattern, readQuantiser, readType, reconstruct } from './macroblock';
import { bits, cursor, DC_DIFFERENCES_BYTES, Kind, layer, Macroblock, vop, VopType } from './state';
import { readVectors } from './vectors';

const DC_MARKER: u32 = 0b110_1011_0000_0000_0001;
const DC_MARKER_BITS: u32 = 19;
const MOTION_MARKER: u32 = 0b1_1111_0000_0000_0001;
const MOTION_MARKER_BITS: u32 = 17;


@inline
function dcDifferences(): usize {
  return layer.dcDifferences + cursor.index * DC_DIFFERENCES_BYTES;
}

function readQuantiserAndDc(macroblock: Macroblock): void {
  readQuantiser(macroblock);
  if (macroblock.kind != Kind.Intra || !macroblock.hasDcCodes) return;
  for (let block: u32 = 0; block < 6; block++) store<i16>(dcDifferences() + 2 * block, readDcDifference(block));
}

/** Moves the cursor past the packet's macroblocks. */
function readFirstPartition(): void {
  const isIntra = vop.type == VopType.I;
  const marker = isIntra ? DC_MARKER : MOTION_MARKER;
  const markerBits = isIntra ? DC_MARKER_BITS : MOTION_MARKER_BITS;
  while (bits.peek(markerBits) != marker) {
    // Past the last macroblock only stuffing may follow, and the record there is a spare one.
    const macroblock = cursor.macroblock;
    if (!readType(macroblock)) continue;
    if (cursor.index == layer.count) bits.fail();
    else if (isIntra) readQuantiserAndDc(macroblock);
    else if (hasVectors(macroblock)) readVectors(macroblock);
    if (bits.hasFailed) return;
    cursor.advance();
  }
  bits.skip(markerBits);
}

function readSecondPartition(end: u32): void {
  for (; cursor.index < end && !bits.hasFailed; cursor.advance()) {
    const macroblock = cursor.macroblock;
    if (macroblock.kind == Kind.NotCoded) continue;
    readPattern(macroblock);
    if (vop.type == VopType.P) readQuantiserAndDc(macroblock);
  }
}

/** Leaves the cursor after the last macroblock that it wrote. Where only texture is lost, motion still serves. */
export function decodePartitionedPacket(): void {
  const first = cursor.index;
  readFirstPartition();
  const end = cursor.index;
  cursor.moveTo(first);
  if (bits.hasFailed) return;
  readSecondPartition(end);
  for (cursor.moveTo(first); cursor.index < end; cursor.advance()) {
    const macroblock = cursor.macroblock;
    if (!bits.hasFailed) reconstruct(macroblock, dcDifferences());
    if (!bits.hasFailed) continue;
    if (macroblock.kind == Kind.Intra) concealMacroblock();
    else predict(macroblock);
  }
}
