// The binarisations and contexts of the macroblock layer (9.3.2 and 9.3.3.1). Numbers are ctxIdx, as in Table 9-34.
import { packVector } from '../../common/motion-vector';
import { Cabac } from './cabac';
import { Decoder } from './context';
import { BLOCK_MODES, DIRECT, HAS_DIFFERENCES, Info, Motion, SKIPPED, TRANSFORM_8X8 } from './records';
import { MAX_REFERENCES, SliceType } from './slice';

/** mb_type of I_PCM, and where the intra types start in P and B slices. */
export const I_PCM = 25;
export const FIRST_INTRA_IN_P = 5;
export const FIRST_INTRA_IN_B = 23;


@inline
function neighboursWithout(decoder: Decoder, flags: i32): i32 {
  return <i32>!decoder.left.has(flags) + <i32>!decoder.above.has(flags);
}


@inline
export function decodeSkipFlag(decoder: Decoder): bool {
  const first = decoder.slice.type == SliceType.P ? 11 : 24;
  return decoder.cabac.decideAt(decoder.cabac.context(first + neighboursWithout(decoder, SKIPPED))) != 0;
}

/** The bins after the first. An I slice has a context for each; elsewhere, pairs of them share one. */
function decodeIntra16x16Type(cabac: Cabac, first: i32, apart: i32): i32 {
  if (cabac.terminates()) return I_PCM;
  let type = 1 + 12 * cabac.decide(first);
  if (cabac.decide(first + 1)) type += 4 + 4 * cabac.decide(first + 1 + apart);
  type += 2 * cabac.decide(first + 2 + apart);
  return type + cabac.decide(first + 2 + 2 * apart);
}


@inline
function decodeIntraSuffix(cabac: Cabac, first: i32): i32 {
  return cabac.decide(first) ? decodeIntra16x16Type(cabac, first + 1, 0) : 0;
}

/** Table 9-37. */
function decodeBType(cabac: Cabac, increment: i32): i32 {
  if (!cabac.decide(27 + increment)) return 0;
  if (!cabac.decide(30)) return 1 + cabac.decide(32);
  let bins = cabac.decide(31);
  for (let i = 0; i < 3; i++) bins = 2 * bins + cabac.decide(32);
  if (bins < 8) return bins + 3;
  if (bins == 13) return FIRST_INTRA_IN_B + decodeIntraSuffix(cabac, 32);
  if (bins >= 14) return bins == 14 ? 11 : 22;
  return 2 * bins + cabac.decide(32) - 4;
}

export function decodeMacroblockType(decoder: Decoder): i32 {
  const cabac = decoder.cabac;
  const type = decoder.slice.type;
  if (type == SliceType.B) return decodeBType(cabac, neighboursWithout(decoder, DIRECT));
  if (type == SliceType.I) {
    // In an I slice only the stand-in for a missing neighbour is marked as skipped.
    return cabac.decide(3 + neighboursWithout(decoder, BLOCK_MODES | SKIPPED)) ? decodeIntra16x16Type(cabac, 6, 1) : 0;
  }
  if (cabac.decide(14)) return FIRST_INTRA_IN_P + decodeIntraSuffix(cabac, 17);
  return cabac.decide(15) ? 2 - cabac.decide(17) : 3 * cabac.decide(16);
}

/** Table 9-38. */
export function decodeSubType(cabac: Cabac, sliceType: SliceType): i32 {
  if (sliceType == SliceType.P) return cabac.decide(21) ? 0 : !cabac.decide(22) ? 1 : 3 - cabac.decide(23);
  if (!cabac.decide(36)) return 0;
  if (!cabac.decide(37)) return 1 + cabac.decide(39);
  let type = 3;
  if (cabac.decide(38)) {
    if (cabac.decide(39)) return 11 + cabac.decide(39);
    type = 7;
  }
  type += 2 * cabac.decide(39);
  return type + cabac.decide(39);
}


@inline
function hasLaterReference(info: Info, motion: Motion, list: i32, quadrant: i32): i32 {
  return (<i32>(motion.reference(list, quadrant) > 0)) & ~((<i32>info.directQuadrants) >> quadrant);
}

export function decodeReference(decoder: Decoder, list: i32, quadrant: i32): i32 {
  const info = decoder.info;
  const motion = decoder.motion;
  const left = hasLaterReference(
    quadrant & 1 ? info : decoder.left,
    quadrant & 1 ? motion : decoder.leftMotion,
    list,
    quadrant ^ 1,
  );
  const above = hasLaterReference(
    quadrant & 2 ? info : decoder.above,
    quadrant & 2 ? motion : decoder.aboveMotion,
    list,
    quadrant ^ 2,
  );
  let reference = 0;
  for (let context = 54 + left + 2 * above; reference < MAX_REFERENCES && decoder.cabac.decide(context); reference++) {
    context = reference ? 59 : 58;
  }
  return reference;
}

function decodeComponent(cabac: Cabac, first: i32, neighbourSum: i32): i32 {
  if (!cabac.decideAt(cabac.context(first + <i32>(neighbourSum > 2) + <i32>(neighbourSum > 32)))) return 0;
  let magnitude = 1;
  while (magnitude < 9 && cabac.decideAt(cabac.context(first + min(magnitude + 2, 6)))) magnitude++;
  if (magnitude == 9) magnitude += cabac.bypassExpGolomb(3);
  return cabac.withSign(magnitude);
}


@inline
function magnitudesOf(info: Info, list: i32, position: i32): i32 {
  return select(<i32>load<u16>(info.differences(list, position)), 0, info.has(HAS_DIFFERENCES));
}

/** The vector difference of a partition, whose place and size are in blocks. */
export function decodeDifference(decoder: Decoder, list: i32, position: i32, width: i32, height: i32): i32 {
  const info = decoder.info;
  const left = position & 3 ? magnitudesOf(info, list, position - 1) : magnitudesOf(decoder.left, list, position + 3);
  const sums = left + magnitudesOf(position > 3 ? info : decoder.above, list, (position - 4) & 15);
  const x = decodeComponent(decoder.cabac, 40, sums & 0xff);
  const y = decodeComponent(decoder.cabac, 47, sums >> 8);
  // Only a partition's last row and last column are ever a neighbour. Sums above 32 are all alike.
  const magnitudes = min(abs(x), 33) | (min(abs(y), 33) << 8);
  if (magnitudes) {
    const last = info.differences(list, position + 4 * (height - 1) + width - 1);
    for (let i = 0; i < width; i++) store<u16>(last - 2 * i, magnitudes);
    for (let i = 1; i < height; i++) store<u16>(last - 8 * i, magnitudes);
  }
  return packVector(x, y);
}

/** rem_intra4x4_pred_mode, or −1 for the predicted mode. */
export function decodeBlockMode(cabac: Cabac): i32 {
  if (cabac.decide(68)) return -1;
  let mode = 0;
  for (let bit = 0; bit < 3; bit++) mode |= cabac.decide(69) << bit;
  return mode;
}

export function decodeChromaMode(decoder: Decoder): i32 {
  const cabac = decoder.cabac;
  if (!cabac.decide(64 + <i32>(decoder.left.chromaMode != 0) + <i32>(decoder.above.chromaMode != 0))) return 0;
  return cabac.decide(67) ? 2 + cabac.decide(67) : 1;
}

export function decodePattern(decoder: Decoder): i32 {
  const cabac = decoder.cabac;
  const left = <i32>decoder.left.pattern;
  const above = <i32>decoder.above.pattern;
  let pattern = 0;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const a = (select(pattern, left, quadrant & 1) >> (quadrant ^ 1)) & 1;
    const b = (select(pattern, above, quadrant & 2) >> (quadrant ^ 2)) & 1;
    pattern |= cabac.decideAt(cabac.context(76 - a - 2 * b)) << quadrant;
  }
  if (!decoder.hasChroma || !cabac.decide(77 + <i32>(left >= 16) + 2 * <i32>(above >= 16))) return pattern;
  return pattern | (16 << cabac.decide(81 + (left >> 5) + 2 * (above >> 5)));
}


@inline
export function decodeTransformFlag(decoder: Decoder): bool {
  return decoder.cabac.decide(401 - neighboursWithout(decoder, TRANSFORM_8X8)) != 0;
}

export function decodeQpDelta(decoder: Decoder): i32 {
  let count = 0;
  for (let context = 60 + <i32>decoder.changedQp; count < 64 && decoder.cabac.decide(context); count++) {
    context = count ? 63 : 62;
  }
  return count & 1 ? (count + 1) >> 1 : -(count >> 1);
}
