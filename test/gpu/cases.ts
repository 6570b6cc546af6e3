// Small streams that between them reach every path of the shaders. Browsers run them too.
import { encodeAll } from '../support/encode-all.js';
import { moving, paintFrames, SCENES } from '../support/scenes.js';

const regions = [{ x: 20, y: 4, width: 20, height: 20, strength: 0.7 }];

const PAINTERS = {
  ...SCENES,
  /** The right half changes to other content in every frame, which takes intra macroblocks in P frames. */
  uncovered: (x, y, time, plane) => (x < 24 ? SCENES.moving(x, y, time, plane) : (((x + y * time) >> 2) * 37) & 255),
  /** At QP 50, the rounded levels of this block would overflow a decoder's 16 bits. */
  overflowing: (x, y, time) => (((53726 >> (4 * (y & 3) + (x & 3))) ^ time) & 1) * 255,
  /** Costs many bits even at the coarsest QP. */
  checkers: (x, y, time, plane) => SCENES.saturatedNoise(x >> 2, y >> 2, time, plane),
  /** Fast enough for vectors to reach past the picture's edges. */
  racing: (x, y, time, plane) => moving(3)(x, y, 7 * time, plane),
};

export const CASES = {
  'one macroblock': { scene: 'moving', size: [2, 2], options: { qp: 12 } },
  'partitions with CAVLC': { scene: 'moving', size: [64, 48], options: { qp: 27, preset: 'fast' } },
  'an odd size and regions': { scene: 'surveillance', size: [71, 35], options: { qp: 36 }, perFrame: { regions } },
  'intra in P frames': { scene: 'uncovered', size: [80, 32], options: { qp: 22, profile: 'main', sceneCut: false } },
  'long vectors': { scene: 'racing', size: [48, 48], options: { crf: 30, preset: 'fastest' } },
  'one column': { scene: 'screen', size: [16, 64], options: { qp: 31, intraRefresh: true, gop: 2 } },
  PCM: { scene: 'noise', size: [32, 32], options: { qp: 9, profile: 'baseline' } },
  'extreme residuals': { scene: 'saturatedNoise', size: [48, 32], options: { qp: 51, sceneCut: false } },
  'levels that would overflow': { scene: 'overflowing', size: [16, 16], options: { qp: 50, gop: 1 } },
  'flat colours': { scene: 'flat', size: [32, 32], options: { qp: 0, profile: 'baseline', sceneCut: false } },
  'a starved link': { scene: 'checkers', size: [64, 32], options: { bitrate: 4500, buffer: 660 } },
};

export function encodeCase(Encoder, name: string, more = {}) {
  const { scene, size, options, perFrame } = CASES[name];
  return encodeAll(Encoder, paintFrames(PAINTERS[scene], size[0], size[1], 3), { ...options, ...more }, () => perFrame);
}
