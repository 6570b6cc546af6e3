// From a strip's levels to its bytes, or to counts of its symbols.
import { drain, padToByte } from './bit-stack';
import { BLOCK_BYTES, Encoder, Scan, theEncoder } from './encoder';
import { countBlock, writeBlock } from './entropy';
import { CODE_BOOK_BYTES } from './huffman';

const RST0 = 0xd0;


@inline
function predictorOf(scan: Scan, component: i32): usize {
  return changetype<usize>(scan) + offsetof<Scan>('lumaDc') + component * 4;
}

function resetPrediction(scan: Scan): void {
  scan.lumaDc = scan.cbDc = scan.crDc = 0;
  scan.mcus = 0;
}

export function startScan(): void {
  const scan = theEncoder().scan;
  resetPrediction(scan);
  scan.restarts = 0;
  scan.position = scan.top * 8;
}

export function saveScan(): void {
  memory.copy(changetype<usize>(theEncoder().savedScan), changetype<usize>(theEncoder().scan), offsetof<Scan>());
}

/** Takes back whatever was written since `saveScan`. */
export function restoreScan(): void {
  memory.copy(changetype<usize>(theEncoder().scan), changetype<usize>(theEncoder().savedScan), offsetof<Scan>());
}

/**
 * Makes the quantised strip that comes next cheaper than any thinning can: it loses its AC, and each DC level repeats
 * the one before unless they differ by more than `tolerance`. Follows `saveScan`.
 */
export function flattenStrip(strip: i32, tolerance: i32): void {
  const encoder = theEncoder();
  const scan = encoder.scan;
  let block = <usize>(strip * encoder.keptBlocks);
  for (let mcu = 0; mcu < encoder.mcusPerStrip; mcu++) {
    for (let index = 1 - encoder.lumaBlocksPerMcu; index < encoder.componentCount; index++, block++) {
      const predictor = predictorOf(scan, max(index, 0));
      const dc = encoder.levels + block * BLOCK_BYTES;
      if (abs(<i32>load<i16>(dc) - load<i32>(predictor)) > tolerance) store<i32>(predictor, load<i16>(dc));
      store<i16>(dc, load<i32>(predictor));
      store<u64>(encoder.masks + block * 8, 0);
    }
    if (++scan.mcus == encoder.restartInterval) resetPrediction(scan);
  }
  restoreScan();
}

/** Writes or counts `count` MCUs from block `first` on. */
@inline
function codeMcus(encoder: Encoder, first: usize, count: i32, write: bool): void {
  const scan = encoder.scan;
  const lumaBlocks = encoder.lumaBlocksPerMcu;
  const blocksPerMcu = lumaBlocks + encoder.componentCount - 1;
  let levels = encoder.levels + first * BLOCK_BYTES;
  let masks = encoder.masks + first * 8;
  let index = 0;
  for (const end = masks + count * blocksPerMcu * 8; masks < end; masks += 8, levels += BLOCK_BYTES) {
    const component = max(index - lumaBlocks + 1, 0);
    const predictor = predictorOf(scan, component);
    const dc = <i32>load<i16>(levels);
    const difference = dc - load<i32>(predictor);
    store<i32>(predictor, dc);
    const book = encoder.books + i32(component > 0) * CODE_BOOK_BYTES;
    index = select(0, index + 1, index + 1 == blocksPerMcu);
    if (write) writeBlock(scan, book, levels, load<u64>(masks), difference);
    else countBlock(book, levels, load<u64>(masks), difference);
  }
}

function writeMcus(encoder: Encoder, first: usize, count: i32): void {
  codeMcus(encoder, first, count, true);
}

function countMcus(encoder: Encoder, first: usize, count: i32): void {
  codeMcus(encoder, first, count, false);
}

/** Writes to `output` and returns its end, or only counts if `output` is 0. */
function codeStrip(strip: i32, output: usize): usize {
  const encoder = theEncoder();
  const scan = encoder.scan;
  const interval = encoder.restartInterval;
  const blocksPerMcu = encoder.lumaBlocksPerMcu + encoder.componentCount - 1;
  const lastStrip = strip == encoder.stripCount - 1;
  let block = <usize>(strip * encoder.keptBlocks);
  for (let left = encoder.mcusPerStrip; left > 0;) {
    const count = interval ? min(left, interval - scan.mcus) : left;
    if (output) writeMcus(encoder, block, count);
    else countMcus(encoder, block, count);
    block += count * blocksPerMcu;
    left -= count;
    scan.mcus += count;

    const ended = lastStrip && left == 0;
    const restart = scan.mcus == interval && !ended;
    if (restart) resetPrediction(scan);
    if (!output) continue;
    if (restart || ended) padToByte(scan);
    output = drain(scan, output);
    if (!restart) continue;
    store<u8>(output++, 0xff);
    store<u8>(output++, RST0 + (scan.restarts++ & 7));
  }
  return output;
}

/** Appends a strip to the scan. The bits of an unfinished byte wait for the next strip. Returns the end of `output`. */
export function writeStrip(strip: i32, output: usize): usize {
  return codeStrip(strip, output);
}

/** Adds a strip's symbols to the code books' counts. */
export function countStrip(strip: i32): void {
  codeStrip(strip, 0);
}
