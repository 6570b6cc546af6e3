// What encoders say about themselves in user data.
import type { Region } from '../../core/region.js';
import { readRegionPayload } from '../../core/region-payload.js';
import { START_CODE_BYTES } from './units.js';

const textOf = (unit: Uint8Array): string => String.fromCharCode(...unit.subarray(START_CODE_BYTES, 40));

/** As in `DivX503b1393p`, which Xvid writes too. */
export const announcesPacking = (unit: Uint8Array): boolean => /^DivX\d+(b|Build)\d+p/.test(textOf(unit));

export const regionsIn = (unit: Uint8Array): Required<Region>[] | undefined =>
  readRegionPayload(unit.subarray(START_CODE_BYTES));

export const announcesLibavcodec = (unit: Uint8Array): boolean => /^Lavc\d/.test(textOf(unit));
