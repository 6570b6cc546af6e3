import { motionDiffers } from '../reference/h264-deblock.js';
import { clip, interpolateLuma, predictBlock8x8, weighBlocks } from '../reference/h264-predict.js';
import { addBlock8x8, LAYOUTS, levelIndex, reconstruct } from '../reference/h264-transform.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'h264-decode-kernels';
const STRIDE = 40;

const twoWords = (low: number, high = low) => (low & 0xffff) | (high << 16);
const twoTiles = (setup: Setup) => [
  setup.pixels(256),
  setup.pixels(256),
  setup.random.pick([8, 16]),
  setup.random.pick([2, 8, 16]),
];

/** A motion record that is uniform, or differs from block to block. */
function motionRecord(setup: Setup) {
  const { random } = setup;
  const isSplit = random.int(0, 1);
  const words = new Int16Array(80);
  const draw = (count: number, next: (index: number) => number) => {
    const values = Array.from({ length: count }, (_, index) => next(index));
    return (index: number) => values[isSplit ? index : 0];
  };
  for (let list = 0; list < 2; list++) {
    const picture = draw(4, () => random.int(-1, 1));
    const [x, y] = [
      draw(16, () => random.pick([0, 0, 3, 4, -32768])),
      draw(16, () => random.pick([0, 0, 0, -3, 32767])),
    ];
    for (let block = 0; block < 16; block++) {
      const quadrant = ((block >> 2) & 2) | ((block >> 1) & 1);
      words[64 + 2 * quadrant + list] = picture(quadrant);
      if (picture(quadrant) >= 0) words.set([x(block), y(block)], 32 * list + 2 * block);
    }
  }
  words[76] = isSplit ? 0xf3 : 0;
  return setup.words(words);
}

export default [
  ...Object.entries({
    'whole samples': [[0], [0]],
    across: [[1, 2, 3], [0]],
    down: [[0], [1, 2, 3]],
    both: [
      [1, 2, 3],
      [1, 2, 3],
    ],
  }).map(([variant, [across, down]]): KernelCase => ({
    module,
    kernel: 'interpolateLuma',
    variant,
    prepare(setup) {
      const { random } = setup;
      const block = [random.pick(across), random.pick(down), random.pick([8, 16]), random.pick([4, 8, 16])];
      return [setup.allocate(256), setup.pixels(22 * STRIDE) + 2 * STRIDE + 3, STRIDE, ...block, setup.scratch(784)];
    },
    twin: interpolateLuma,
  })),
  {
    module,
    kernel: 'blendBlocks',
    prepare: (setup) => [...twoTiles(setup), setup.random.pick([32, -64, 128, setup.random.int(-64, 128)])],
    twin: (memory, first, second, width, height, weight) =>
      weighBlocks(memory, first, second, width, height, twoWords(64 - weight), twoWords(weight), 6, 0),
  },
  {
    module,
    kernel: 'weighBlocks',
    prepare(setup) {
      const pair = () => twoWords(...(setup.values(2, -128, 127) as [number, number]));
      return [...twoTiles(setup), pair(), pair(), setup.random.int(0, 8), pair()];
    },
    twin: weighBlocks,
  },
  {
    module,
    kernel: 'predictBlock8x8',
    prepare(setup) {
      const mode = setup.random.int(0, 8);
      const available = setup.random.int(0, 15) | (mode >= 4 && mode <= 6 ? 8 : 0);
      return [
        setup.allocate(128),
        setup.pixels(8),
        setup.values(1, 0, 255)[0],
        setup.pixels(16),
        mode,
        available,
        setup.scratch(176),
      ];
    },
    twin: predictBlock8x8,
  },
  {
    module,
    kernel: 'addBlock8x8',
    // The transform's gain is at most 55, so these stay within the 16 bits that the standard promises.
    prepare: (setup) => [setup.pixels(128), setup.words(setup.values(64, -520, 520))],
    twin: addBlock8x8,
  },
  ...Object.entries({ addLumaPair: LAYOUTS.luma, addChromaPair: LAYOUTS.chroma, addPackedBlock: LAYOUTS.packed }).map(
    ([kernel, layout]): KernelCase => ({
      module,
      kernel,
      prepare: (setup) => [setup.pixels(64), setup.words(setup.values(32, -2600, 2600))],
      twin(memory, pixels, pair) {
        reconstruct(memory, layout, pixels, pair, -1, [0, 0], undefined);
        for (let i = 0; i < 16 * layout.blocks; i++) memory.i16[levelIndex(pair, i >> 4, i & 15)] = 0;
      },
    }),
  ),
  {
    module,
    kernel: 'motionDiffers',
    prepare(setup) {
      const line = setup.random.int(0, 7);
      return [motionRecord(setup), (line & 4) | ((line - 1) & 3), motionRecord(setup), line];
    },
    twin: motionDiffers,
  },
  {
    module,
    kernel: 'unescapeBytes',
    prepare(setup) {
      const from = setup.bytes(
        setup.values(256, 0, setup.random.pick([3, 6, 255])).map((byte) => (byte === 1 ? 0 : byte)),
      );
      return [from, from + setup.random.int(200, 256)];
    },
    twin({ u8 }, from, end) {
      const kept = u8.slice(from, end).filter((byte, at, all) => byte !== 3 || all[at - 1] !== 0 || all[at - 2] !== 0);
      u8.set(kept, from);
      return from + kept.length;
    },
  },
  {
    module,
    kernel: 'convertRowToRgba',
    prepare(setup) {
      const matrix = setup.allocate(64);
      setup.exports.setYuvMatrix(
        matrix,
        ...setup.random.pick([
          [0.299, 0.114],
          [0.2126, 0.0722],
        ]),
        setup.random.int(0, 1),
      );
      return [setup.allocate(256), setup.pixels(64), setup.pixels(64), 64, matrix];
    },
    twin({ u8, i16 }, to, luma, chroma, width, matrix) {
      const term = (sample: number, weight: number) => (sample * i16[matrix / 2 + weight] + 128) >> 8;
      for (let x = 0; x < width; x++) {
        const light = term(u8[luma + x] - i16[matrix / 2], 8) + 16;
        const cb = u8[chroma + (x & ~1)] - 128;
        const cr = u8[chroma + (x | 1)] - 128;
        u8[to + 4 * x] = clip((light + term(cr, 25)) >> 5);
        u8[to + 4 * x + 1] = clip((light + term(cb, 16) + term(cr, 17)) >> 5);
        u8[to + 4 * x + 2] = clip((light + term(cb, 24)) >> 5);
        u8[to + 4 * x + 3] = 255;
      }
    },
  },
] satisfies KernelCase[];
