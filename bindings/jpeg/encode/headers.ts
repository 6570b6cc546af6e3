// Everything in a file before the coded data (T.81, B.2).
import { COUNTS_MARKER, type CountsMapping, writeCountsSegment } from '../counts-segment.js';
import { Marker } from '../markers.js';
import { ZIGZAG } from '../standard-tables.js';
import type { TablePair } from './huffman-tables.js';
import type { Settings } from './settings.js';

export const TRAILER: readonly number[] = [0xff, 0xd9];

const ascii = (text: string): number[] => Array.from(text, (character) => character.charCodeAt(0));
const word = (value: number): number[] => [value >> 8, value & 0xff];

export function writeHeaders(
  settings: Settings,
  steps: number[][],
  tables: TablePair[],
  counts: CountsMapping | undefined,
): number[] {
  const { source, componentCount, storesRgb } = settings;
  const bytes: number[] = [0xff, Marker.SOI];
  const segment = (marker: number, ...parts: (readonly number[])[]): void => {
    bytes.push(0xff, marker, ...word(parts.reduce((length, part) => length + part.length, 2)));
    for (const part of parts) bytes.push(...part);
  };

  // Adobe's version 100 with no colour transform, or JFIF 1.01 with square pixels and no thumbnail.
  if (storesRgb) segment(Marker.APP14, ascii('Adobe'), [0, 100, 0, 0, 0, 0, 0]);
  else segment(Marker.APP0, ascii('JFIF\0'), [1, 1, 0, 0, 1, 0, 1, 0, 0]);
  if (counts) segment(COUNTS_MARKER, [...writeCountsSegment(counts)]);

  steps.forEach((table, index) => {
    const ordered = ZIGZAG.map((place) => table[place]);
    if (ordered.some((step) => step > 0xff)) segment(Marker.DQT, [0x10 | index], ...ordered.map(word));
    else segment(Marker.DQT, [index], ordered);
  });

  const ids = storesRgb ? ascii('RGB') : [1, 2, 3].slice(0, componentCount);
  const lumaSampling = (0x10 << settings.shiftX) | (1 << settings.shiftY);
  segment(
    settings.precision === 8 ? Marker.SOF0 : Marker.SOF1,
    [settings.precision, ...word(source.height), ...word(source.width), componentCount],
    ...ids.map((id, index) => (index === 0 ? [id, lumaSampling, 0] : [id, 0x11, 1])),
  );

  tables.forEach((pair, index) => {
    pair.forEach((table, isAc) => segment(Marker.DHT, [(isAc << 4) | index], table.counts, table.symbols));
  });
  if (settings.restartInterval > 0) segment(Marker.DRI, word(settings.restartInterval));
  segment(Marker.SOS, [componentCount], ...ids.map((id, index) => [id, index === 0 ? 0x00 : 0x11]), [0, 63, 0]);
  return bytes;
}
