import { expect, it } from 'vitest';
import { parseCountsSegment, writeCountsSegment } from '../../bindings/jpeg/counts-segment.js';
import { countOf } from '../reference/jpeg-counts.js';

const mapping = { bitDepth: 14, offset: 0x1234, scale: 2.5 };
const version1 = Uint8Array.of(...Buffer.from('fieldcodec\0'), 1, 14, 0x12, 0x34, 0, 2, 0x80, 0);

it('writes and reads the layout of version 1', () => {
  expect(writeCountsSegment(mapping)).toEqual(version1);
  expect(parseCountsSegment(version1)).toEqual(mapping);
});

it('rounds halves up and stays inside the bit depth', () => {
  expect([0, 1, 2].map((sample) => countOf(sample, mapping) - 0x1234)).toEqual([0, 3, 5]);
  expect(countOf(4095, { ...mapping, scale: 4 })).toBe(16383);
});

it("ignores other programs' segments and refuses damaged or newer ones", () => {
  expect(parseCountsSegment(Buffer.from('something else'))).toBeUndefined();
  expect(() => parseCountsSegment(version1.with(11, 2))).toThrow(/version 2/);
  expect(() => parseCountsSegment(version1.subarray(0, 15))).toThrow(/15 bytes/);
  expect(() => parseCountsSegment(version1.with(12, 17))).toThrow(/bit depth 17/);
});
