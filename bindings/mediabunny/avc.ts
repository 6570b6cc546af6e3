// H.264 as containers hold it (ISO/IEC 14496-15).
import { splitUnits } from '../core/start-code-units.js';
import { joinBytes } from '../formats/bytes.js';
import type { H264Profile } from '../h264/encode/options.js';

const PROFILES: Record<string, H264Profile | undefined> = { '42': 'baseline', '4d': 'main', '64': 'high' };
const [SEQUENCE_SET, PICTURE_SET] = [7, 8];
const HIGH = 100;
/** Each field has reserved ones above it: lengths of four bytes; one sequence set; 4:2:0, 8 bits and no extensions. */
const [FOUR_BYTE_LENGTHS, ONE_SEQUENCE_SET, HIGH_TAIL] = [0xff, 0xe1, [0xfd, 0xf8, 0xf8, 0]];

/** From a string such as `avc1.64001f`. Undefined for a profile that we do not code. */
export const profileOf = (codec: string): H264Profile | undefined =>
  PROFILES[/^avc[13]\.(..)/.exec(codec.toLowerCase())?.[1] ?? ''];

const bigEndian = (value: number, bytes: number): number[] =>
  [24, 16, 8, 0].slice(-bytes).map((shift) => (value >> shift) & 0xff);

/** A NAL unit never ends in zero, so any there belong to the next start code. */
const unitsOf = (annexB: Uint8Array): Uint8Array[] =>
  splitUnits(annexB)
    .map((unit) => unit.subarray(3, unit.findLastIndex((byte) => byte !== 0) + 1))
    .filter((unit) => unit.length > 0);

export function withLengths(annexB: Uint8Array): Uint8Array {
  return joinBytes(unitsOf(annexB).flatMap((unit) => [Uint8Array.from(bigEndian(unit.length, 4)), unit]));
}

/** The `avcC` record for a stream of ours, from a key packet. */
export function descriptionOf(keyPacket: Uint8Array): Uint8Array {
  const units = unitsOf(keyPacket);
  const [sequence, pictures] = [SEQUENCE_SET, PICTURE_SET].map((type) =>
    units.filter((unit) => (unit[0] & 31) === type),
  );
  const listed = (sets: Uint8Array[]): number[] => sets.flatMap((set) => [...bigEndian(set.length, 2), ...set]);
  const [, profile, constraints, level] = sequence[0];
  return Uint8Array.from([
    ...[1, profile, constraints, level, FOUR_BYTE_LENGTHS],
    ...[ONE_SEQUENCE_SET, ...listed(sequence), pictures.length, ...listed(pictures)],
    ...(profile === HIGH ? HIGH_TAIL : []),
  ]);
}
