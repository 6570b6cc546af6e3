// A picture's regions as they travel in H.264 SEI (user_data_unregistered) and in MPEG-4 user data:
//
//   UUID (16 bytes) | version | for each region: x, y, width, height, strength
//
// Only H.264 demands a whole UUID. At low rates its twelve last bytes cost 0.1 dB, so MPEG-4 leaves them out.
// x and y are folded first: 0, −1, 1, −2 … become 0, 1, 2, 3 ….
import { NumberReader, writeNumbers } from './nonzero-numbers.js';
import { DEFAULT_STRENGTH, type Region } from './region.js';

// prettier-ignore
const UUID = [0xf1, 0xe1, 0xdc, 0x0d, 0x7a, 0x52, 0x4b, 0x6f, 0x9c, 0x35, 0xb8, 0x2e, 0x64, 0xd7, 0x19, 0xa3];
const SHORT_TAG = UUID.slice(0, 4);
const VERSION = 1;
/** Edges are held within this, far outside any picture, so that a number takes at most three bytes. */
const MAX_COORDINATE = 2 ** 19;
const MAX_NUMBER_BYTES = 3;
const STRENGTH_STEPS = 100;
/** Further regions are coded, but not listed. So a payload has at most 3,345 bytes. */
const MAX_REGIONS = 256;

const fold = (value: number): number => (value < 0 ? -2 * value - 1 : 2 * value);
const unfold = (value: number): number => (value & 1 ? -(value + 1) / 2 : value / 2);
const held = (edge: number): number => Math.max(-MAX_COORDINATE, Math.min(MAX_COORDINATE, edge));

/** Takes checked regions, and widens each to whole pixels. A picture with no regions needs no payload. */
export function writeRegionPayload(
  regions: readonly Region[],
  tag: 'whole' | 'short' = 'whole',
): Uint8Array<ArrayBuffer> {
  const bytes = [...(tag === 'whole' ? UUID : SHORT_TAG), VERSION];
  for (const { x, y, width, height, strength = DEFAULT_STRENGTH } of regions.slice(0, MAX_REGIONS)) {
    if (width === 0 || height === 0) continue;
    const [left, top] = [held(Math.floor(x)), held(Math.floor(y))];
    const size = [held(Math.ceil(x + width)) - left, held(Math.ceil(y + height)) - top];
    writeNumbers(bytes, [fold(left), fold(top), ...size, Math.round(strength * STRENGTH_STEPS)]);
  }
  return Uint8Array.from(bytes);
}

/** Returns undefined for anyone else's data, a later version or a damaged payload: the picture is good without it. */
export function readRegionPayload(bytes: Uint8Array): Required<Region>[] | undefined {
  const tag = [UUID, SHORT_TAG].find((start) => start.every((byte, index) => bytes[index] === byte));
  if (!tag || bytes[tag.length] !== VERSION) return undefined;
  const numbers = new NumberReader(bytes, tag.length + 1, MAX_NUMBER_BYTES);
  const regions: Required<Region>[] = [];
  while (!numbers.isAtEnd) {
    const [x, y, width, height, strength] = Array.from({ length: 5 }, () => numbers.read());
    if (numbers.isDamaged || strength > STRENGTH_STEPS || regions.length === MAX_REGIONS) return undefined;
    regions.push({ x: unfold(x), y: unfold(y), width, height, strength: strength / STRENGTH_STEPS });
  }
  return regions;
}
