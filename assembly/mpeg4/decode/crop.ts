// Takes the visible part out of a picture of whole macroblocks.
import { layer } from './state';

/** Closes the gaps between rows. It writes up to 15 bytes past its end, which it returns. */
export function packRows(target: usize, source: usize, stride: usize, width: usize, rows: u32): usize {
  for (; rows > 0; rows--, source += stride, target += width) {
    for (let x: usize = 0; x < width; x += 16) v128.store(target + x, v128.load(source + x));
  }
  return target;
}

/** Returns the address of a picture as I420 with no gaps. */
export function cropPicture(picture: usize): usize {
  const chromaWidth = (layer.width + 1) >> 1;
  const chromaHeight = (layer.height + 1) >> 1;
  const cb = picture + layer.lumaBytes;
  let end = packRows(layer.cropped, picture, layer.stride, layer.width, layer.height);
  end = packRows(end, cb, layer.stride >> 1, chromaWidth, chromaHeight);
  packRows(end, cb + layer.chromaBytes, layer.stride >> 1, chromaWidth, chromaHeight);
  return layer.cropped;
}
