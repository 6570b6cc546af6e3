// What is shown where bits are damaged or missing.
import { predictMacroblock } from './compensate';
import { cursor, Kind, layer, neighbour, vop, VopType } from './state';
import { setVectors } from './vectors';

/** Fills the current macroblock from the picture before, moved as the macroblock above it moved. */
export function concealMacroblock(): void {
  vop.concealed++;
  if (vop.type == VopType.B) {
    predictMacroblock(layer.past, 0, false);
    predictMacroblock(layer.latest, 0, true);
    return;
  }
  const macroblock = cursor.macroblock;
  const above = neighbour(macroblock, -layer.macroblockStride);
  // A guess is not guessed from again: it would smear one vector down the whole picture.
  const vector = above.packet ? above.vector2 : 0;
  predictMacroblock(layer.latest, vector, false);
  setVectors(macroblock, vector);
  macroblock.kind = <u8>Kind.Inter;
  macroblock.packet = 0;
  macroblock.isStill = false;
}
