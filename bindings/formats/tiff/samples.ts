// From a page's blocks to its samples. geotiff's `readRasters` is not used: it gets big-endian prediction and packed
// samples wrong without saying so.
import { getDecoder } from 'geotiff';
import { CodecError } from '../../core/errors.js';
import type { RandomAccess } from '../bytes.js';
import { inflate } from '../inflate.js';
import { allocateSamples, damagedFile, type Samples } from '../picture.js';
import { decodeLzw } from './lzw.js';
import { Compression, type Page } from './page.js';

const MAX_CODING_OVERHEAD = 4096;

/** Returns up to `length` bytes. */
async function decompress(stored: Uint8Array<ArrayBuffer>, length: number, page: Page): Promise<Uint8Array> {
  if (page.compression === Compression.none) return stored;
  if (page.compression === Compression.packBits) {
    const decoder = await getDecoder(page.compression, {} as Parameters<typeof getDecoder>[1]);
    return new Uint8Array(await decoder.decodeBlock(stored.slice().buffer));
  }
  const block = new Uint8Array(length);
  if (page.compression === Compression.lzw) return block.subarray(0, decodeLzw(stored, block));
  return block.subarray(0, await inflate([stored], length, (bytes, offset) => block.set(bytes, offset)));
}

/** Whole 16-bit samples follow the file's byte order; any other depth is packed from the top bit down. */
function unpackRow(bytes: Uint8Array, bits: number, littleEndian: boolean, row: Samples): void {
  if (bits === 8) return row.set(bytes.subarray(0, row.length));
  if (bits === 16) {
    const high = Number(littleEndian);
    for (let index = 0; index < row.length; index++)
      row[index] = (bytes[2 * index + high] << 8) | bytes[2 * index + 1 - high];
    return;
  }
  for (let index = 0, read = 0, cache = 0, cachedBits = 0; index < row.length; index++) {
    for (; cachedBits < bits; cachedBits += 8) cache = (cache << 8) | bytes[read++];
    cachedBits -= bits;
    row[index] = (cache >> cachedBits) & ((1 << bits) - 1);
  }
}

function undoPrediction(row: Samples, channels: number, peak: number): void {
  for (let index = channels; index < row.length; index++) row[index] = (row[index] + row[index - channels]) & peak;
}

async function readBlock(file: RandomAccess, page: Page, index: number, length: number): Promise<Uint8Array> {
  const [offset, count = length] = [page.offsets.at(index), page.byteCounts.at(index)];
  if (offset === undefined)
    throw damagedFile('TIFF', `it lists ${page.offsets.length} strips or tiles, which is too few`);
  // No compression doubles its data, but a count may be that of the whole file.
  const block = await decompress(
    await file.read(offset, Math.min(count, 2 * length + MAX_CODING_OVERHEAD)),
    length,
    page,
  );
  if (block.length >= length) return block;
  if (offset + count > file.size) throw new CodecError('truncated', `cut off at byte ${file.size}, inside a TIFF page`);
  throw damagedFile('TIFF', `strip or tile ${index} has ${block.length} bytes of ${length}`);
}

/** The first `kept` channels of every pixel. */
export async function readSamples(
  file: RandomAccess,
  page: Page,
  littleEndian: boolean,
  kept: number,
): Promise<Samples> {
  const { width, height, bits, blockWidth, blockHeight } = page;
  const peak = (1 << bits) - 1;
  const samples = allocateSamples(width * height * kept, peak);
  // A planar page gives one channel a pass; any other gives them all in one.
  const [passes, stored, taken] = page.planar ? [kept, 1, 1] : [1, page.channels, kept];
  const row = allocateSamples(blockWidth * stored, peak);
  const rowBytes = Math.ceil((row.length * bits) / 8);

  function placeRow(start: number, columns: number): void {
    if (stored === kept) return samples.set(row.subarray(0, columns * kept), start);
    for (let x = 0; x < columns; x++) {
      for (let channel = 0; channel < taken; channel++) samples[start + x * kept + channel] = row[x * stored + channel];
    }
  }

  for (let pass = 0, index = 0; pass < passes; pass++) {
    for (let top = 0; top < height; top += blockHeight) {
      for (let left = 0; left < width; left += blockWidth) {
        const rows = Math.min(blockHeight, height - top);
        const block = await readBlock(file, page, index++, rows * rowBytes);
        for (let y = 0; y < rows; y++) {
          unpackRow(block.subarray(y * rowBytes), bits, littleEndian, row);
          if (page.predicted) undoPrediction(row, stored, peak);
          placeRow(((top + y) * width + left) * kept + pass, Math.min(blockWidth, width - left));
        }
      }
    }
  }
  return samples;
}
