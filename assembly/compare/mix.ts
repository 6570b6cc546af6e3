
@inline
function loadSample(address: usize, wide: bool): f64 {
  return wide ? <f64>load<u16>(address) : <f64>load<u8>(address);
}

/**
 * Makes a plane of `offset` plus a weighted sum of each pixel's first three samples. With the right weights this picks
 * one channel, changes the depth or turns RGB into luma. A sample with no weight need not belong to the pixel.
 */
export function mixChannels(
  source: usize,
  bytesPerPixel: usize,
  wideSource: bool,
  target: usize,
  wideTarget: bool,
  pixels: usize,
  weight0: f64,
  weight1: f64,
  weight2: f64,
  offset: f64,
): void {
  const step: usize = wideSource ? 2 : 1;
  for (let index: usize = 0; index < pixels; index++, source += bytesPerPixel) {
    const sum =
      weight0 * loadSample(source, wideSource) +
      weight1 * loadSample(source + step, wideSource) +
      weight2 * loadSample(source + 2 * step, wideSource);
    const value = max(<i32>(sum + offset + 0.5), 0);
    if (wideTarget) store<u16>(target + 2 * index, min(value, 0xffff));
    else store<u8>(target + index, min(value, 0xff));
  }
}
