// Mirroring and turning, for EXIF orientation.

/** Copies `count` pixels, each as a `Head` and then a `Tail` if it has three channels. */
@inline
function copyPixels<Head, Tail>(
  source: usize,
  sourceStep: isize,
  target: usize,
  targetStep: isize,
  count: u32,
  hasTail: bool,
): void {
  do {
    store<Head>(target, load<Head>(source));
    if (hasTail) store<Tail>(target, load<Tail>(source, sizeof<Head>()), sizeof<Head>());
    source += sourceStep;
    target += targetStep;
  } while (--count);
}

/** Puts pixel (x, y) of a gapless strip at `origin + x × stepX + y × stepY`, walking along the target's rows. */
export function placeStrip(
  strip: usize,
  width: u32,
  rows: u32,
  pixelBytes: i32,
  origin: usize,
  stepX: isize,
  stepY: isize,
): void {
  const isTurned = abs(stepX) > abs(stepY);
  const stride = <isize>width * pixelBytes;
  const count = isTurned ? rows : width;
  const sourceStep = isTurned ? stride : pixelBytes;
  const targetStep = isTurned ? stepY : stepX;
  for (let lines = isTurned ? width : rows; lines; lines--) {
    if (pixelBytes == 3) copyPixels<u16, u8>(strip, sourceStep, origin, targetStep, count, true);
    else if (pixelBytes == 4) copyPixels<u32, u8>(strip, sourceStep, origin, targetStep, count, false);
    else if (pixelBytes == 1) copyPixels<u8, u8>(strip, sourceStep, origin, targetStep, count, false);
    else if (pixelBytes == 2) copyPixels<u16, u8>(strip, sourceStep, origin, targetStep, count, false);
    else if (pixelBytes == 6) copyPixels<u32, u16>(strip, sourceStep, origin, targetStep, count, true);
    else copyPixels<u64, u8>(strip, sourceStep, origin, targetStep, count, false);
    strip += isTurned ? <isize>pixelBytes : stride;
    origin += isTurned ? stepX : stepY;
  }
}
