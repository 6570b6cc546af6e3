// Conversions for files that cannot hold a frame as it is. Codecs convert colour inside their own modules.
export { arenaStart } from '../common/arena';
export { blendRows } from './resample';
export { stretchCounts } from './stretch';
export { mirrorPlane, transposePlane } from './turn';


@inline
function loadSample(row: usize, index: usize, wide: bool): f32 {
  return wide ? <f32>load<u16>(row + 2 * index) : <f32>load<u8>(row + index);
}

/**
 * Makes one channel of a row: `offset` plus a weighted sum of three source channels, rounded and kept within 0 and
 * `peak`. Steps are in samples. The second and third channels may be subsampled by `chromaShift`.
 */
export function mixRow(
  first: usize,
  second: usize,
  third: usize,
  firstStep: usize,
  chromaStep: usize,
  chromaShift: usize,
  wideSource: bool,
  target: usize,
  targetStep: usize,
  peak: i32,
  width: usize,
  weight0: f32,
  weight1: f32,
  weight2: f32,
  offset: f32,
): void {
  for (let x: usize = 0; x < width; x++) {
    const chroma = (x >> chromaShift) * chromaStep;
    const sum =
      weight0 * loadSample(first, x * firstStep, wideSource) +
      weight1 * loadSample(second, chroma, wideSource) +
      weight2 * loadSample(third, chroma, wideSource);
    const value = min(max(<i32>(sum + offset + 0.5), 0), peak);
    if (peak > 0xff) store<u16>(target + 2 * x * targetStep, value);
    else store<u8>(target + x * targetStep, value);
  }
}
