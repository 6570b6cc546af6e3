// Passes over a picture whose strips are all kept.
import type { Coder } from './coder.js';
import { TRAILER } from './headers.js';
import { codedBits, optimalTable } from './huffman-tables.js';

/** About one byte in this many is 0xFF, and takes a zero after it. */
const STUFFING = 1 + 1 / 256;
/** A marker, and half a byte of padding. */
const RESTART_BYTES = 2.5;

/** Sets the optimal tables, if they are wanted, for the symbols counted so far. Returns those symbols' bits. */
export function settleTables(coder: Coder): number {
  const frequencies = coder.takeFrequencies();
  if (coder.settings.huffman === 'optimal') {
    coder.setTables(frequencies.map(([dc, ac]) => [optimalTable(dc), optimalTable(ac)]));
  }
  return coder.tables.reduce(
    (bits, [dc, ac], index) => bits + codedBits(dc, frequencies[index][0]) + codedBits(ac, frequencies[index][1]),
    0,
  );
}

/** Runs `quantise` on one strip in every `spacing`, and estimates the size of the whole file from them. */
export function measurePass(coder: Coder, quantise: (strip: number) => void, spacing = 1): number {
  const { stripCount, mcusPerStrip, settings } = coder;
  let measured = 0;
  coder.stages.startScan();
  for (let strip = spacing >> 1; strip < stripCount; strip += spacing, measured++) {
    quantise(strip);
    coder.stages.countStrip(strip);
  }
  const data = (settleTables(coder) / 8) * (stripCount / measured) * STUFFING;
  const restarts = settings.restartInterval && Math.ceil((stripCount * mcusPerStrip) / settings.restartInterval) - 1;
  return coder.headers().length + data + restarts * RESTART_BYTES + TRAILER.length;
}

/** The file, from the levels and tables that the last full pass left. */
export function writePass(coder: Coder): Uint8Array<ArrayBuffer> {
  for (let strip = 0; strip < coder.stripCount; strip++) coder.write(strip);
  return coder.takeOutput();
}
