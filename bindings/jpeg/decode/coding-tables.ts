import { Marker } from '../markers.js';
import { damaged, readUint16, type Segment } from './segments.js';
import { CHROMINANCE_AC, CHROMINANCE_DC, type HuffmanTable, LUMINANCE_AC, LUMINANCE_DC } from '../standard-tables.js';

const MAX_TABLE_ID = 3;
const MAX_CODE_BITS = 16;

/** Motion JPEG frames leave their Huffman tables out and mean these: DC then AC, by id. */
const IMPLIED_TABLES: readonly (readonly HuffmanTable[])[] = [
  [LUMINANCE_DC, CHROMINANCE_DC],
  [LUMINANCE_AC, CHROMINANCE_AC],
];

/** The tables and the restart interval in force. Any of them may change between scans. */
export class CodingTables {
  restartInterval = 0;
  private readonly quantisationTables: (Uint8Array | undefined)[] = [];
  private readonly huffmanTables: (Uint8Array | undefined)[][] = [[], []];

  /** Takes in a DQT, DHT or DRI segment, and ignores any other. */
  update({ marker, payload }: Segment): void {
    if (marker === Marker.DQT) this.readQuantisation(payload);
    else if (marker === Marker.DHT) this.readHuffman(payload);
    else if (marker === Marker.DRI) {
      if (payload.length !== 2) throw damaged('its restart interval has the wrong length');
      this.restartInterval = readUint16(payload, 0);
    }
  }

  /** Writes a table's 64 steps, in zigzag order. */
  copyQuantisation(id: number, steps: Uint16Array): void {
    const table = this.quantisationTables[id];
    if (!table) throw damaged(`quantisation table ${id} is missing`);
    if (table.length === 64) steps.set(table);
    else for (let k = 0; k < 64; k++) steps[k] = readUint16(table, 2 * k);
  }

  /** BITS, then HUFFVAL, of a table whose codes are known to fit their lengths. */
  huffman(isAc: boolean, id: number): ArrayLike<number> {
    const table = this.huffmanTables[Number(isAc)][id];
    const name = `${isAc ? 'AC' : 'DC'} Huffman table ${id}`;
    if (!table) {
      const implied = IMPLIED_TABLES[Number(isAc)].at(id);
      if (!implied) throw damaged(`${name} is missing`);
      return implied.counts.concat(implied.symbols);
    }
    let freeCodes = 1;
    for (let index = 0; index < MAX_CODE_BITS; index++) freeCodes = 2 * freeCodes - table[index];
    if (freeCodes < 0) throw damaged(`${name} has more codes than its lengths allow`);
    return table;
  }

  /** T.81, B.2.4.1. */
  private readQuantisation(payload: Uint8Array): void {
    for (let at = 0; at < payload.length;) {
      const [isWide, id] = [payload[at] >> 4, payload[at] & 15];
      const end = at + 1 + (isWide ? 128 : 64);
      if (isWide > 1 || id > MAX_TABLE_ID || end > payload.length) throw damaged('a quantisation table is malformed');
      this.quantisationTables[id] = payload.subarray(at + 1, end);
      at = end;
    }
  }

  /** T.81, B.2.4.2. */
  private readHuffman(payload: Uint8Array): void {
    for (let at = 0; at < payload.length;) {
      const [tableClass, id] = [payload[at] >> 4, payload[at] & 15];
      const symbolsStart = at + 1 + MAX_CODE_BITS;
      const symbolCount = payload.subarray(at + 1, symbolsStart).reduce((sum, count) => sum + count, 0);
      const end = symbolsStart + symbolCount;
      if (tableClass > 1 || id > MAX_TABLE_ID || symbolCount > 256 || end > payload.length) {
        throw damaged('a Huffman table is malformed');
      }
      this.huffmanTables[tableClass][id] = payload.subarray(at + 1, end);
      at = end;
    }
  }
}
