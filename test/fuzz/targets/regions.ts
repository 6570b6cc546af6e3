import { toBlockRegions } from '../../../bindings/core/region.js';
import { readRegionPayload, writeRegionPayload } from '../../../bindings/core/region-payload.js';
import { parseBoxFile } from '../../../bindings/formats/box-file.js';
import { matchesOf, Mutator } from '../mutate.js';
import { type Target, unlessRefused } from '../target.js';

/** Whatever is read must be fit to give to an encoder. */
const checkRegions = (regions) => toBlockRegions(regions, 640, 480, 16);

export const payload: Target = async () => {
  const regions = [0, 1, 2].map((index) => ({ x: 300 * index - 9, y: index, width: 20000, height: 7, strength: 1 }));
  const originals = (['whole', 'short'] as const).map((tag) => Buffer.from(writeRegionPayload(regions, tag)));
  const mutator = new Mutator(originals, () => [17]);
  return async (random) => {
    const read = readRegionPayload(mutator.next(random));
    return read !== undefined && Boolean(checkRegions(read));
  };
};

export const boxes: Target = async () => {
  const originals = [
    Buffer.from('Run 2\n# x y w h\n10.5 20 30 40\n0 0 0 0\n-3\t4\t5.25e0\t6\n'),
    Buffer.from('frame;"x1";y1;x2;y2;strength\r\n0;10,5;20;30;40;0,5\r\n2;NaN;NaN;NaN;NaN;\r\n'),
    Buffer.from(
      '{"frame":0,"box":[1,2,3,4],"strength":1}\n{"frame":1,"box":null}\n{"box":{"x":1,"y":2,"width":3,"height":4}}',
    ),
    Buffer.from('\ufeff[1, 2, 3, 4],\n(5, 6, 7, 8)', 'utf16le'),
  ];
  const mutator = new Mutator(originals, matchesOf(/\n/g));
  return async (random) => {
    const file = await unlessRefused(() => parseBoxFile(mutator.next(random), () => undefined));
    file?.regions.forEach(checkRegions);
    return file !== undefined;
  };
};
