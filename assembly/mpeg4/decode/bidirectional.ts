// The macroblocks of B-VOPs (6.2.6, 7.6.9).
import { copyMacroblock, predictBlocks, predictMacroblock } from './compensate';
import { changeQuantiser } from './macroblock';
import { addResidual } from './residual';
import { bits, cursor, Kind, layer, Macroblock, vop } from './state';
import { readVector, vectorOf, xOf, yOf } from './vectors';

/** mb_type, which is this many zeros and a one (Table B-4). */
const enum Mode {
  Direct,
  Interpolated,
  Backward,
  Forward,
}

/** Four vectors each. */
const DIRECT_FORWARD: usize = memory.data(16, 16);
const DIRECT_BACKWARD: usize = memory.data(16, 16);

// The last vector of each direction predicts the next.
let forward: u32 = 0;
let backward: u32 = 0;

export function resetVectorPredictors(): void {
  forward = backward = 0;
}


@inline
function directForward(colocated: i32, delta: i32): i32 {
  return (vop.sincePast * colocated) / vop.betweenReferences + delta;
}


@inline
function directBackward(colocated: i32, delta: i32, forwardComponent: i32): i32 {
  if (delta) return forwardComponent - colocated;
  return ((vop.sincePast - vop.betweenReferences) * colocated) / vop.betweenReferences;
}

/** Scales the vectors of the same macroblock in the future reference (7.6.9.5.2). */
function predictDirect(colocated: Macroblock, delta: u32): void {
  // It always works in blocks. Half samples come out the same for a whole macroblock, but quarters do not.
  const hasFour = colocated.kind == Kind.Inter4V || layer.quarters != 0;
  const end: usize = hasFour ? 16 : 4;
  for (let offset: usize = 0; offset < end; offset += 4) {
    const vector = load<u32>(changetype<usize>(colocated) + offset);
    const x = directForward(xOf(vector), xOf(delta));
    const y = directForward(yOf(vector), yOf(delta));
    store<u32>(DIRECT_FORWARD + offset, vectorOf(x, y));
    store<u32>(
      DIRECT_BACKWARD + offset,
      vectorOf(directBackward(xOf(vector), xOf(delta), x), directBackward(yOf(vector), yOf(delta), y)),
    );
  }
  if (hasFour) {
    predictBlocks(layer.past, DIRECT_FORWARD, false);
    predictBlocks(layer.latest, DIRECT_BACKWARD, true);
  } else {
    predictMacroblock(layer.past, load<u32>(DIRECT_FORWARD), false);
    predictMacroblock(layer.latest, load<u32>(DIRECT_BACKWARD), true);
  }
}

export function decodeBidirectionalMacroblock(colocated: Macroblock): void {
  if (cursor.column == 0) resetVectorPredictors();
  if (colocated.kind == Kind.NotCoded) return copyMacroblock(layer.past);
  // modb is 1 for no more data, 01 for mb_type, and 00 for cbpb too.
  if (bits.readFlag()) return predictDirect(colocated, 0);
  const hasPattern = !bits.readFlag();
  const mode = <i32>clz(bits.window);
  if (mode > Mode.Forward) return bits.fail();
  bits.skip(mode + 1);
  const pattern = hasPattern ? bits.read(6) : 0;

  if (mode == Mode.Direct) {
    predictDirect(colocated, readVector(0, 1));
  } else {
    if (pattern && bits.readFlag()) changeQuantiser(bits.readFlag() ? 2 : -2);
    if (mode != Mode.Backward) {
      forward = readVector(forward, vop.forwardFcode);
      predictMacroblock(layer.past, forward, false);
    }
    if (mode != Mode.Forward) {
      backward = readVector(backward, vop.backwardFcode);
      predictMacroblock(layer.latest, backward, mode == Mode.Interpolated);
    }
  }
  if (pattern) addResidual(pattern, vop.quantiser);
}
