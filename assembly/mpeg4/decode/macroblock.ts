// The macroblocks of I- and P-VOPs (6.2.6), in pieces that data partitioning puts in another order.
import { MacroblockType } from '../vlc-tables';
import { CBPY, INTER_MCBPC, INTRA_MCBPC, readCode, STUFFING } from './codes';
import { copyMacroblock, predictBlocks, predictMacroblock } from './compensate';
import { decodeIntraBlocks } from './intra';
import { addResidual } from './residual';
import { bits, Kind, layer, Macroblock, vop, VopType } from './state';
import { readVectors, setVectors } from './vectors';

/** By mb_type. */
const KINDS: usize = memory.data<i32>([Kind.Inter, Kind.Inter, Kind.Inter4V, Kind.Intra, Kind.Intra]);
/** Table 6-27. */
const DQUANT: usize = memory.data<i8>([-1, -2, 1, 2]);


@inline
export function changeQuantiser(change: i32): void {
  vop.quantiser = min(max(vop.quantiser + change, 1), 31);
}


@inline
export function markNotCoded(macroblock: Macroblock): void {
  macroblock.kind = <u8>Kind.NotCoded;
  setVectors(macroblock, 0);
}

/** not_coded and mcbpc. It returns false for stuffing, which stands for no macroblock. */
@inline
export function readType(macroblock: Macroblock): bool {
  const isPredicted = vop.type == VopType.P;
  macroblock.packet = vop.packet;
  if (isPredicted && bits.readFlag()) {
    markNotCoded(macroblock);
    return true;
  }
  const mcbpc = readCode(isPredicted ? INTER_MCBPC : INTRA_MCBPC);
  if (mcbpc == STUFFING) return false;
  const type = mcbpc >> 2;
  macroblock.kind = <u8>load<i32>(KINDS + 4 * type);
  macroblock.hasDquant = (type == MacroblockType.InterQ) | (type == MacroblockType.IntraQ);
  macroblock.pattern = <u8>(mcbpc & 3);
  setVectors(macroblock, 0);
  return true;
}

/** ac_pred_flag and cbpy. */
@inline
export function readPattern(macroblock: Macroblock): void {
  const isIntra = macroblock.kind == Kind.Intra;
  if (isIntra) macroblock.predictsAc = bits.readFlag();
  const cbpy = readCode(CBPY) ^ (isIntra ? 0 : 15);
  macroblock.pattern |= <u8>(cbpy << 2);
}

/** dquant. The DC codes depend on the quantiser before it, except in a packet's first coded macroblock (6.3.5). */
@inline
export function readQuantiser(macroblock: Macroblock): void {
  const before = vop.quantiser;
  if (macroblock.hasDquant) changeQuantiser(load<i8>(DQUANT + bits.read(2)));
  macroblock.quantiser = <u8>vop.quantiser;
  macroblock.hasDcCodes = (vop.hasRunningQuantiser ? before : vop.quantiser) < vop.dcCodesBelow;
  vop.hasRunningQuantiser = true;
}


@inline
export function hasVectors(macroblock: Macroblock): bool {
  return macroblock.kind == Kind.Inter || macroblock.kind == Kind.Inter4V;
}

/** Predicts any macroblock but an intra one. */
@inline
export function predict(macroblock: Macroblock): void {
  const isStill = macroblock.kind == Kind.NotCoded;
  if (isStill) {
    if (!macroblock.isStill) copyMacroblock(layer.latest);
  } else if (macroblock.kind == Kind.Inter4V) predictBlocks(layer.latest, changetype<usize>(macroblock), false);
  else predictMacroblock(layer.latest, macroblock.vector0, false);
  macroblock.isStill = isStill;
}

/** Reads the blocks, and writes the macroblock into the target picture. */
@inline
export function reconstruct(macroblock: Macroblock, dcDifferences: usize): void {
  if (macroblock.kind == Kind.Intra) {
    macroblock.isStill = false;
    decodeIntraBlocks(macroblock, dcDifferences);
    return;
  }
  predict(macroblock);
  if (macroblock.kind != Kind.NotCoded && macroblock.pattern) addResidual(macroblock.pattern, macroblock.quantiser);
}

/** Without data partitioning. It returns false for stuffing. */
@inline
export function decodeMacroblock(macroblock: Macroblock): bool {
  if (!readType(macroblock)) return false;
  if (macroblock.kind == Kind.NotCoded) {
    predict(macroblock);
    return true;
  }
  readPattern(macroblock);
  readQuantiser(macroblock);
  if (macroblock.kind != Kind.Intra) readVectors(macroblock);
  reconstruct(macroblock, 0);
  return true;
}
