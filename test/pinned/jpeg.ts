import { decodeJpeg, encodeJpeg } from '../../bindings/jpeg/index.js';
import { makeCounts, makeFrame } from '../jpeg/encode/pictures.js';
import type { PinnedCase } from './case.js';

const grey = makeFrame('GRAY8', 120, 90, 8, 70);
const counts = makeCounts(160, 136, 17000, 6000);
const bt709 = { ...makeFrame('NV12', 120, 90), colorSpace: { matrix: 'bt709' } } as const;

const CASES = [
  ['defaults', makeFrame('RGB', 121, 91, 8, 70), undefined, '6624edde3191be29'],
  ['BT.709', bt709, { restartInterval: 3 }, 'af2d9d812c5001df'],
  ['deep colour', makeFrame('RGBA', 50, 40, 16), { subsampling: '4:2:2', quality: 30 }, 'd7602a864cd0ebd3'],
  ['counts', counts, {}, '82c40c9bc8442cf4'],
  ['a ratio', counts, { ratio: 12 }, '4cfef7b72e8c4c29'],
  ['targets', grey, { maxBytes: 1200, protectTargets: true }, '98dbe83c556b6a65'],
  ['regions', grey, { regions: [{ x: 9, y: 9, width: 30, height: 20 }] }, '30c9b8d15afc841a'],
  ['maxError', counts, { maxError: 12 }, '83f8ed829d4e506c'],
] as const;

export const JPEG_CASES: PinnedCase[] = CASES.map(([name, frame, options, hash]) => ({
  name: `JPEG with ${name}`,
  hash,
  async run() {
    const output = await encodeJpeg(frame, options);
    return { output, decoded: [await decodeJpeg(output)] };
  },
}));
