// From a strip's coefficients to its levels and masks.
import { BLOCK_BYTES, theEncoder } from './encoder';
import { CODE_BOOK_BYTES, COSTS_PER_BIT } from './huffman';
import { quantiseNearest, QUANTISER_BYTES, quantiseWithDeadZone } from './quantise';
import { thinBlock } from './trellis';

/** Rounds every coefficient to the nearest level, or to zero inside the quantisers' dead zones. */
export function quantiseStrip(strip: i32, deadZone: bool): void {
  const encoder = theEncoder();
  const first = <usize>(strip * encoder.keptBlocks);
  const lumaBlocks = encoder.lumaBlocksPerMcu;
  const blocksPerMcu = lumaBlocks + encoder.componentCount - 1;
  for (let block = first, index = 0, end = first + encoder.blocksPerStrip; block < end; block++) {
    const coefficients = encoder.coefficients + block * BLOCK_BYTES;
    const levels = encoder.levels + block * BLOCK_BYTES;
    const quantiser = encoder.quantisers + i32(index >= lumaBlocks) * QUANTISER_BYTES;
    const mask = deadZone
      ? quantiseWithDeadZone(coefficients, quantiser, levels)
      : quantiseNearest(coefficients, quantiser, levels);
    store<u64>(encoder.masks + block * 8, mask);
    index = select(0, index + 1, index + 1 == blocksPerMcu);
  }
}

/** Quantises by trellis. `price` is the squared error, in steps, that a bit is worth in an MCU with no shield. */
export function thinStrip(strip: i32, price: f32): void {
  const encoder = theEncoder();
  const lumaBlocks = encoder.lumaBlocksPerMcu;
  const blocksPerMcu = lumaBlocks + encoder.componentCount - 1;
  const shields = encoder.shields + i32(encoder.keptBlocks > 0) * strip * encoder.mcusPerStrip;
  let block = <usize>(strip * encoder.keptBlocks);
  for (let mcu = 0; mcu < encoder.mcusPerStrip; mcu++) {
    const shield = <i32>load<u8>(shields + mcu);
    const exposure: f32 = 1 - <f32>shield / 255;
    const localPrice = price * exposure * exposure;
    for (let index = 0; index < blocksPerMcu; index++, block++) {
      const coefficients = encoder.coefficients + block * BLOCK_BYTES;
      const levels = encoder.levels + block * BLOCK_BYTES;
      const table = i32(index >= lumaBlocks);
      const quantiser = encoder.quantisers + table * QUANTISER_BYTES;
      // The dead zone only spares the trellis levels that it would drop at the full price.
      let mask = shield
        ? quantiseNearest(coefficients, quantiser, levels)
        : quantiseWithDeadZone(coefficients, quantiser, levels);
      if (mask && localPrice > 0) {
        const book = encoder.books + table * CODE_BOOK_BYTES;
        mask = thinBlock(coefficients, quantiser, book, levels, mask, <f32>COSTS_PER_BIT / localPrice);
      }
      store<u64>(encoder.masks + block * 8, mask);
    }
  }
}
