// The shared kernels, exported for the kernel harness only.
import * as sad from './sad';

export { arenaStart } from './arena';
export { idctOffset, idctToPixels, idctToResidual } from './idct';
export { shrinkTiles } from './lookahead';
export { padSides, splitChroma } from './plane';
export { tileActivity, tileSad, tileSsd } from './sad';
export { satdAveraged16, satdAveraged8, tileSatd } from './satd';
export { storeTile } from './tile';
export {
  import420Chroma,
  import422Chroma,
  import444Chroma,
  importGrayChroma,
  importLuma,
  importNv12Chroma,
  reduceDepth,
} from './tile-import';
export { importRgb, setRgbMatrix } from './tile-import-rgb';

// JavaScript cannot pass vectors, so these take and give them through memory.

export function ssdQuadrants(to: usize, a: usize, b: usize): void {
  v128.store(to, sad.ssdQuadrants(a, b));
}

export function sadOfFourMeans(to: usize, source: usize, addresses: usize, stride: usize): void {
  sad.sadOfFourMeans(to, source, v128.load(addresses), v128.load(addresses, 16), stride);
}
