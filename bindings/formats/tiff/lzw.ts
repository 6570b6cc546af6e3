// TIFF 6.0, section 13. geotiff's own decoder can loop until memory runs out when the data is damaged.
import { damagedFile } from '../picture.js';

const CLEAR = 256;
const END = 257;
const FIRST_ENTRY = 258;
const TABLE_SIZE = 4096;

// Every string of the table has already been written, so an entry is only a place in the output.
const starts = new Int32Array(TABLE_SIZE);
const lengths = new Int32Array(TABLE_SIZE);

/** Stops when `output` is full, and returns how many bytes it holds. */
export function decodeLzw(input: Uint8Array, output: Uint8Array): number {
  let [read, cache, cachedBits, written] = [0, 0, 0, 0];
  // The entry that the last code began. It ends with the first byte of the next string.
  let newest = END;
  while (written < output.length) {
    // Codes widen one entry early.
    const codeBits = Math.min(12, 32 - Math.clz32(newest + 1));
    for (; cachedBits < codeBits && read < input.length; cachedBits += 8) cache = (cache << 8) | input[read++];
    if (cachedBits < codeBits) break;
    cachedBits -= codeBits;
    const code = (cache >> cachedBits) & ((1 << codeBits) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      newest = END;
      continue;
    }
    if (code > newest) throw damagedFile('TIFF', `its LZW data uses the undefined code ${code}`);
    const start = written;
    if (code < FIRST_ENTRY) {
      output[written++] = code;
    } else {
      const end = Math.min(output.length, start + lengths[code]);
      for (let from = starts[code]; written < end;) output[written++] = output[from++];
    }
    if (newest < TABLE_SIZE - 1) {
      starts[++newest] = start;
      lengths[newest] = written - start + 1;
    }
  }
  return written;
}
