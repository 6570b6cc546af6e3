// mb_pred and sub_mb_pred of inter macroblocks (7.3.5.1 and 7.3.5.2).
import { packVector, vectorX, vectorY } from '../../common/motion-vector';
import { decodeDifference, decodeReference, decodeSubType } from './cabac-syntax';
import { readAtMost, readSigned, readUnsigned } from './cavlc';
import { Decoder } from './context';
import { predictDirect } from './direct';
import {
  firstBlockOf,
  HAS_DIFFERENCES,
  SPLIT_BOTH,
  SPLIT_COLUMNS,
  SPLIT_QUADRANT,
  SPLIT_ROWS,
  UNUSED,
} from './records';
import { SliceType } from './slice';
import { predictVector, setVectors } from './vector-prediction';

const P_8X8_REF0 = 4;
const B_8X8 = 22;

// The lists that a partition uses.
const L0: u8 = 0x01;
const L1: u8 = 0x10;
const BI: u8 = 0x11;

/** Table 7-14 from mb_type 4 on, where each pair of types is 16×8 and then 8×16: the lists of the two halves. */
const B_HALVES = memory.data<u8>([L0, L0, L1, L1, L0, L1, L1, L0, L0, BI, L1, BI, BI, L0, BI, L1, BI, BI]);
/** Table 7-18 from sub_mb_type 1 on. A split is numbered as in `Motion.splits`. */
const B_SUB_LISTS = memory.data<u8>([L0, L1, BI, L0, L0, L1, L1, BI, BI, L0, L1, BI]);
const B_SUB_SPLITS = memory.data<u8>([0, 0, 0, 1, 2, 1, 2, 1, 2, 3, 3, 3]);

/** For each split, a byte mask of the quadrants in the first partition. */
const FIRST_PARTITIONS = memory.data<u32>([0xffffffff, 0x0000ffff, 0x00ff00ff, 0x000000ff]);


@inline
function readReference(decoder: Decoder, list: i32, quadrant: i32): i32 {
  const length = decoder.slice.listLength(list);
  const reader = decoder.reader;
  if (length == 1) return 0;
  let reference: i32;
  if (decoder.slice.usesCabac) reference = decodeReference(decoder, list, quadrant);
  else reference = length == 2 ? <i32>!reader.readFlag() : readUnsigned(reader);
  if (reference < length) return reference;
  reader.fail();
  return 0;
}


@inline
function readVector(decoder: Decoder, list: i32, reference: i32, position: i32, width: i32, height: i32): void {
  let difference: i32;
  if (decoder.slice.usesCabac) {
    difference = decodeDifference(decoder, list, position, width, height);
  } else {
    const x = readSigned(decoder.reader);
    difference = packVector(x, readSigned(decoder.reader));
  }
  const predicted = predictVector(decoder, list, reference, position, width, height);
  const vector = packVector(vectorX(predicted) + vectorX(difference), vectorY(predicted) + vectorY(difference));
  setVectors(decoder.motion, list, position, width, height, vector);
}

/**
 * `uses` has a bit, at 4·list + quadrant, for the first quadrant of each partition that uses that list.
 * `subSplits` has two bits for each quadrant.
 */
function readPartitions(decoder: Decoder, split: i32, uses: i32, subSplits: i32, hasReferences: bool): void {
  const motion = decoder.motion;
  const quadrantBytes = load<u32>(FIRST_PARTITIONS + 4 * split);
  for (let rest = uses; rest; rest &= rest - 1) {
    const list = ctz(rest) >> 2;
    const quadrant = ctz(rest) & 3;
    const reference = hasReferences ? readReference(decoder, list, quadrant) : 0;
    const bytes = quadrantBytes << (8 * quadrant);
    store<u32>(
      motion.references(list),
      (load<u32>(motion.references(list)) & ~bytes) | ((reference * 0x01010101) & bytes),
    );
  }
  for (let rest = uses; rest; rest &= rest - 1) {
    const list = ctz(rest) >> 2;
    const quadrant = ctz(rest) & 3;
    const reference = motion.reference(list, quadrant);
    const subSplit = (subSplits >> (2 * quadrant)) & 3;
    const width = (4 >> (split >> 1)) >> (subSplit >> 1);
    const height = (4 >> (split & 1)) >> (subSplit & 1);
    // Walks through the subsets of the bits that a split adds to a block's position.
    const places = 4 * (subSplit & 1) + (subSplit >> 1);
    let place = 0;
    do {
      readVector(decoder, list, reference, firstBlockOf(quadrant) + place, width, height);
      place = (place - places) & places;
    } while (place);
  }
}

/** Returns whether the partitions allow the 8×8 transform. */
function readQuadrants(decoder: Decoder, hasReferences: bool): bool {
  const slice = decoder.slice;
  const isP = slice.type == SliceType.P;
  let uses = 0;
  let subSplits = 0;
  let direct = 0;
  let splits = SPLIT_BOTH;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const type = slice.usesCabac ? decodeSubType(decoder.cabac, slice.type) : readAtMost(decoder.reader, isP ? 3 : 12);
    if (!isP && type == 0) {
      direct |= 1 << quadrant;
      continue;
    }
    const subSplit = isP ? type : <i32>load<u8>(B_SUB_SPLITS + type - 1);
    uses |= (<i32>(isP ? L0 : load<u8>(B_SUB_LISTS + type - 1))) << quadrant;
    subSplits |= subSplit << (2 * quadrant);
    if (subSplit) splits |= SPLIT_QUADRANT << quadrant;
  }
  decoder.info.directQuadrants = <u8>direct;
  if (direct) splits |= predictDirect(decoder, direct);
  decoder.motion.splits = splits;
  readPartitions(decoder, SPLIT_BOTH, uses, subSplits, hasReferences);
  return subSplits == 0 && (direct == 0 || slice.infersDirect8x8 != 0);
}

/** Any inter mb_type but B_Direct_16x16. Returns whether the partitions allow the 8×8 transform. */
export function readMotion(decoder: Decoder, type: i32): bool {
  const info = decoder.info;
  const motion = decoder.motion;
  const isP = decoder.slice.type == SliceType.P;
  motion.fill(0, UNUSED, 0);
  motion.fill(1, UNUSED, 0);
  if (decoder.slice.usesCabac) {
    info.flags |= <u8>HAS_DIFFERENCES;
    for (let at = 0; at < 64; at += 16) v128.store(info.differences(0, 0) + at, i32x4.splat(0));
  }
  if (isP ? type >= SPLIT_BOTH : type == B_8X8) return readQuadrants(decoder, !isP || type != P_8X8_REF0);

  // In a P slice mb_type is the split.
  const split = isP ? type : type < 4 ? 0 : type & 1 ? SPLIT_COLUMNS : SPLIT_ROWS;
  const secondQuadrant = split == SPLIT_ROWS ? 2 : 1;
  let uses: i32;
  if (isP) uses = split ? 1 | (1 << secondQuadrant) : 1;
  else if (split == 0) uses = load<u8>(B_SUB_LISTS + type - 1);
  else
    uses = (<i32>load<u8>(B_HALVES + (type & ~1) - 4)) | ((<i32>load<u8>(B_HALVES + (type | 1) - 4)) << secondQuadrant);
  motion.splits = split;
  readPartitions(decoder, split, uses, 0, true);
  return true;
}
