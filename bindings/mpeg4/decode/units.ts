// The units of an MPEG-4 Part 2 stream, known by their start codes.
import { hasStartCode } from '../../core/start-code-units.js';

export const START_CODE_BYTES = 4;

/** The byte after 00 00 01 (Table 6-3). */
export const StartCode = {
  firstLayer: 0x20,
  lastLayer: 0x2f,
  /** Reserved by the standard; our objects layout uses them. */
  background: 0x30,
  target: 0x31,
  sequence: 0xb0,
  sequenceEnd: 0xb1,
  userData: 0xb2,
  group: 0xb3,
  visualObject: 0xb5,
  vop: 0xb6,
} as const;

export function startCodeOf(unit: Uint8Array): number | undefined {
  return hasStartCode(unit) ? unit[3] : undefined;
}

export const isVop = (unit: Uint8Array): boolean => startCodeOf(unit) === StartCode.vop;

/** A VOP, or in the objects layout, a record. */
export function hasPicture(unit: Uint8Array): boolean {
  const code = startCodeOf(unit);
  return code === StartCode.vop || code === StartCode.target || code === StartCode.background;
}

/** Whether `unit` adds a frame to those of the units before it, the last of which is `previous`. */
export function startsFrame(unit: Uint8Array, previous: Uint8Array | undefined): boolean {
  const followsTarget = previous !== undefined && startCodeOf(previous) === StartCode.target;
  return hasPicture(unit) && !(followsTarget && startCodeOf(unit) === StartCode.background);
}

export function isLayer(unit: Uint8Array): boolean {
  const code = startCodeOf(unit) ?? 0;
  return code >= StartCode.firstLayer && code <= StartCode.lastLayer;
}
