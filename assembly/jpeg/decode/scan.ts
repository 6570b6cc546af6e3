// A scan: its MCUs row by row, its restart intervals, and finding the way back after damage.
import { BLOCK_BYTES } from '../../common/idct';
import { positionBelow, windowAt } from '../../common/bit-reader';
import { unstuff } from './bits';
import { buildTable } from './huffman';
import { divideUp } from './picture';
import { decodeFirstAc, decodeFirstDc, refineAc, refineDc } from './progressive';
import { decodeBlock } from './sequential';
import {
  blockScratch,
  componentAt,
  MAX_COMPONENTS,
  Scan,
  slotAt,
  tableAt,
  tableInput,
  theDecoder,
  theScan,
} from './state';

/** What was wrong with a scan's data, as flags. The values are shared with the bindings. */
const enum Finding {
  SpareBytes = 1,
  Damage = 2,
  EndOfFile = 4,
}

const RST0: u32 = 0xd0;
/** No marker below this one may stand in a file. */
const SOF0: u32 = 0xc0;

/** Takes BITS and HUFFVAL from `tableInput`. */
export function loadHuffmanTable(isAc: bool, id: u32): void {
  buildTable(tableAt(isAc, id), tableInput(), isAc);
}

function beginInterval(scan: Scan, source: usize): void {
  const top = theDecoder().bitsTop;
  unstuff(source, top, scan);
  scan.position = positionBelow(top);
  scan.emptyBlocks = 0;
  scan.isLost = false;
  for (let index: u32 = 0; index < MAX_COMPONENTS; index++) componentAt(index).predictor = 0;
}

/** The scan's data starts `offset` bytes into the file. Its components are added next. */
export function beginScan(offset: u32, restartInterval: u32): void {
  const scan = theScan();
  memory.fill(changetype<usize>(scan), 0, offsetof<Scan>());
  scan.restartInterval = restartInterval;
  scan.mcusToRestart = restartInterval ? restartInterval : u32.MAX_VALUE;
  beginInterval(scan, theDecoder().file + offset);
}

export function setProgression(first: u32, last: u32, shift: u32, isRefinement: bool): void {
  const scan = theScan();
  scan.isProgressive = true;
  scan.first = first;
  scan.last = last;
  scan.shift = shift;
  scan.isRefinement = isRefinement;
}

/** A component that has a scan to itself is coded block by block, whatever its sampling factors (T.81, A.2.2). */
export function addScanComponent(index: u32, dcId: u32, acId: u32, isInterleaved: bool): void {
  const decoder = theDecoder();
  const scan = theScan();
  const component = componentAt(index);
  component.dcTable = tableAt(false, dcId);
  component.acTable = tableAt(true, acId);
  scan.mcusAcross = isInterleaved ? decoder.mcusAcross : divideUp(component.width, 8);

  const across = isInterleaved ? component.across : 1;
  const down = isInterleaved ? component.down : 1;
  for (let y: u32 = 0; y < down; y++) {
    for (let x: u32 = 0; x < across; x++) {
      const slot = slotAt(scan.slotCount);
      if (scan.slotCount) slotAt(scan.slotCount - 1).next = slot;
      scan.slotCount++;
      slot.next = slotAt(0);
      slot.component = component;
      slot.origin = component.coefficients + y * component.coefficientStride + x * BLOCK_BYTES;
      slot.stepAcross = across * BLOCK_BYTES;
      slot.stepDown = decoder.keepsCoefficients ? down * component.coefficientStride : 0;
    }
  }
}

function loseInterval(scan: Scan): void {
  scan.isLost = true;
  scan.findings |= scan.marker >= theDecoder().fileEnd ? Finding.EndOfFile : Finding.Damage;
}

/** Whether the bits from `position` to the end of their byte are ones, as after a last block (T.81, F.1.2.3). */
function isFilledWithOnes(scan: Scan, position: u32): bool {
  return <u32>clz(~windowAt(position)) >= ((position - scan.end) & 7);
}

/** How many more MCUs the unread bytes hold; 0 unless they are exactly that, down to the fill bits. */
function countSurplusMcus(scan: Scan): u32 {
  let position = scan.position;
  let mcus: u32 = 0;
  for (; position - scan.end >= 8; mcus++) {
    for (let index: u32 = 0; index < scan.slotCount; index++) {
      position = decodeBlock(blockScratch(), slotAt(index).component, position);
      if (position < scan.end) return 0;
    }
  }
  return isFilledWithOnes(scan, position) ? mcus : 0;
}

/**
 * Cameras leave zeros or stale bytes after an interval's last block. But bytes are also left over when damage has made
 * the decoder count MCUs that were never there, and the rest of the picture has slipped sideways. Then either the last
 * block read lacks its fill bits, or the bytes are the true last MCUs. Whole rows too many have moved nothing.
 */
function checkIntervalEnd(scan: Scan): void {
  if (scan.isLost || scan.position - scan.end < 8) return;
  const isZeros = !(windowAt(scan.position) >> 8);
  const hasSlipped =
    !isZeros &&
    (!isFilledWithOnes(scan, scan.position) || (!scan.isProgressive && countSurplusMcus(scan) % scan.mcusAcross != 0));
  scan.findings |= hasSlipped ? Finding.Damage : Finding.SpareBytes;
}

/** Moves to the next restart interval. Markers count modulo 8, which shows when intervals have gone missing. */
function restart(scan: Scan): void {
  checkIntervalEnd(scan);
  const expected = scan.nextRestart++;
  scan.mcusToRestart = scan.restartInterval;
  while (true) {
    const marker = <u32>load<u8>(scan.marker, 1);
    const isRestart = marker - RST0 < 8;
    const ahead = (marker - RST0 - expected) & 7;
    if (isRestart && ahead == 0) {
      beginInterval(scan, scan.marker + 2);
      return;
    }
    loseInterval(scan);
    const belongsFurtherOn = isRestart ? ahead <= 3 : marker >= SOF0;
    if (belongsFurtherOn) return;
    unstuff(scan.marker + 2, theDecoder().bitsTop, scan);
  }
}

function decodeSequentialBlocks(scan: Scan, count: u32): void {
  let position = scan.position;
  let slot = slotAt(0);
  do {
    const block = slot.block;
    slot.block = block + slot.stepAcross;
    position = decodeBlock(block, slot.component, position);
    if (position < scan.end) {
      memory.fill(block, 0, BLOCK_BYTES);
      break;
    }
    slot = slot.next;
  } while (--count);
  scan.position = position;
}

function decodeDcBlocks(scan: Scan, count: u32): void {
  let position = scan.position;
  let slot = slotAt(0);
  do {
    const block = slot.block;
    slot.block = block + slot.stepAcross;
    if (scan.isRefinement) position = refineDc(scan, block, position);
    else position = decodeFirstDc(scan, block, slot.component, position);
    slot = slot.next;
  } while (--count && position >= scan.end);
  scan.position = position;
}

/** A scan of AC coefficients has one component. */
function decodeAcBlocks(scan: Scan, count: u32): void {
  const decoder = theDecoder();
  const table = slotAt(0).component.acTable;
  let block = slotAt(0).block;
  let mask = decoder.nonzeroMasks + ((block - decoder.coefficients) / BLOCK_BYTES) * sizeof<u64>();
  let position = scan.position;
  do {
    if (scan.emptyBlocks && !(scan.isRefinement && load<u64>(mask) >> scan.first)) scan.emptyBlocks--;
    else if (scan.isRefinement) position = refineAc(scan, block, mask, table, position);
    else position = decodeFirstAc(scan, block, mask, table, position);
    block += BLOCK_BYTES;
    mask += sizeof<u64>();
  } while (--count && position >= scan.end);
  scan.position = position;
}

/** Decodes one row of the scan's MCUs, skipping what cannot be read. Returns the scan's `Finding` flags so far. */
export function decodeScanRow(row: u32): u32 {
  const scan = theScan();
  for (let column: u32 = 0; column < scan.mcusAcross;) {
    if (!scan.mcusToRestart) restart(scan);
    const mcus = min(scan.mcusAcross - column, scan.mcusToRestart);
    if (!scan.isLost) {
      for (let index: u32 = 0; index < scan.slotCount; index++) {
        const slot = slotAt(index);
        slot.block = slot.origin + row * slot.stepDown + column * slot.stepAcross;
      }
      if (!scan.isProgressive) decodeSequentialBlocks(scan, mcus * scan.slotCount);
      else if (scan.first == 0) decodeDcBlocks(scan, mcus * scan.slotCount);
      else decodeAcBlocks(scan, mcus);
      if (scan.position < scan.end) loseInterval(scan);
    }
    column += mcus;
    scan.mcusToRestart -= mcus;
  }
  return scan.findings;
}

/** Call after the last row. Returns the scan's `Finding` flags. */
export function endScan(): u32 {
  checkIntervalEnd(theScan());
  return theScan().findings;
}

/** The offset in the file of the marker after the data read so far. */
export function scanEnd(): u32 {
  return <u32>(theScan().marker - theDecoder().file);
}
