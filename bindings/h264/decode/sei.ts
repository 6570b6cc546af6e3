// Supplemental enhancement information (7.3.2.3). Only our own regions are read from it.
import type { Region } from '../../core/region.js';
import { readRegionPayload } from '../../core/region-payload.js';

export const SEI = 6;
const USER_DATA_UNREGISTERED = 5;
const MOST_BYTES = 1 << 16;

function unescaped(nal: Uint8Array): Uint8Array {
  return nal.subarray(0, MOST_BYTES).filter((byte, at) => byte !== 3 || nal[at - 1] !== 0 || nal[at - 2] !== 0);
}

/** Undefined if no message of the NAL unit holds regions. */
export function readRegionsFromSei(nal: Uint8Array): Required<Region>[] | undefined {
  const bytes = unescaped(nal);
  let at = 1;
  function readNumber(): number {
    let value = 0;
    for (; bytes[at] === 0xff; at++) value += 0xff;
    return value + bytes[at++];
  }
  while (at + 2 < bytes.length) {
    const [type, size] = [readNumber(), readNumber()];
    const isWhole = at + size <= bytes.length;
    const regions = type === USER_DATA_UNREGISTERED && isWhole && readRegionPayload(bytes.subarray(at, at + size));
    if (regions) return regions;
    at += size;
  }
  return undefined;
}
