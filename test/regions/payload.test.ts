import { expect, test } from 'vitest';
import { readRegionPayload, writeRegionPayload } from '../../bindings/core/region-payload.js';
import { Random } from '../support/random.js';

const VERSION_1 = Buffer.from('f1e1dc0d7a524b6f9c35b82e64d719a3' + '01' + 'cb06040d0733', 'hex');

test('version 1 keeps its bytes, and widens to whole pixels', () => {
  expect(Buffer.from(writeRegionPayload([{ x: 421.3, y: -1.5, width: 11.3, height: 5 }]))).toEqual(VERSION_1);
  expect(readRegionPayload(VERSION_1)).toEqual([{ x: 421, y: -2, width: 12, height: 6, strength: 0.5 }]);
});

test('any regions come back, and no byte is zero', () => {
  const random = new Random(1);
  for (let run = 0; run < 300; run++) {
    const regions = Array.from({ length: run % 5 }, () => ({
      x: random.int(-300, 9000),
      y: random.int(-300, 300),
      width: random.int(1, 20000),
      height: random.int(1, 300),
      strength: random.int(0, 100) / 100,
    }));
    const bytes = writeRegionPayload(regions, run % 2 ? 'short' : 'whole');
    expect(bytes).not.toContain(0);
    expect(readRegionPayload(bytes)).toEqual(regions);
  }
});

test('a huge region still covers any picture', () => {
  const [region] = readRegionPayload(writeRegionPayload([{ x: -1e9, y: 0, width: 2 ** 31, height: 2 ** 31 }]));
  expect(region).toMatchObject({ x: -(2 ** 19), width: 2 ** 20, height: 2 ** 19 });
});

test('foreign, later and cut payloads are passed over', () => {
  expect(readRegionPayload(Buffer.from('XviD0050'))).toBeUndefined();
  expect(readRegionPayload(VERSION_1.map((byte, index) => (index === 16 ? 2 : byte)))).toBeUndefined();
  for (let length = 18; length < VERSION_1.length; length++) {
    expect(readRegionPayload(VERSION_1.subarray(0, length))).toBeUndefined();
  }
});
