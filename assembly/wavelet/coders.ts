// Runs the chosen tree coder over the bit planes, in either direction.
import { allocateEzw, codeEzwPlane, startEzw, unusedEzwBytes } from './ezw';
import { nodeCount, resetBands } from './layout';
import { allocatePswtc, codePswtcPlane, startPswtc } from './pswtc/passes';
import { bytesCoded, exhausted, startStream } from './range-coder';
import { allocateList, entries, entriesEnd, ENTRY_BYTES, resetList, startPlane } from './significant';
import { allocateSpiht, codeSpihtPlane, startSpiht, unusedSpihtBytes } from './spiht';

export const PSWTC = 0;
export const EZW = 1;

export let coder = PSWTC;
let planesLeft = 0;

export function allocateCoder<Side>(chosen: i32): void {
  coder = chosen;
  if (coder == PSWTC) allocatePswtc<Side>();
  else if (coder == EZW) allocateEzw<Side>();
  else allocateSpiht();
  allocateList();
}

/** The room in the lists, which are sized for the worst case, that the last field left untouched. */
export function unusedListBytes(): f64 {
  const own = coder == PSWTC ? 0 : coder == EZW ? unusedEzwBytes() : unusedSpihtBytes();
  return own + <f64>nodeCount * ENTRY_BYTES - (entriesEnd - entries);
}

/** Prepares to code `planeCount` planes, or as many as `length` bytes reach. */
export function startPlanes<Side>(stream: usize, length: usize, planeCount: i32): void {
  resetBands();
  resetList();
  startStream<Side>(stream, length);
  if (coder == PSWTC) startPswtc();
  else if (coder == EZW) startEzw();
  else startSpiht();
  planesLeft = planeCount;
}

/** Codes the planes that are left, but begins none once `pause` bytes are behind it. */
export function codePlanes<Side>(pause: usize = usize.MAX_VALUE): void {
  while (planesLeft > 0 && !exhausted && bytesCoded() < pause) {
    startPlane(--planesLeft);
    if (coder == PSWTC) codePswtcPlane<Side>();
    else if (coder == EZW) codeEzwPlane<Side>();
    else codeSpihtPlane<Side>();
  }
}
