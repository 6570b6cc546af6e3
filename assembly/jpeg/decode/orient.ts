// Mirroring and turning, for EXIF orientation.

/** Columns copied before moving down. When turning, each is a cache line of the source that the next rows use again. */
const TILE_WIDTH: u32 = 32;

/** Copies pixels of a `Head`, and of a `Tail` after it if they have three channels. */
@inline
function gather<Head, Tail>(source: usize, step: isize, target: usize, count: u32, hasTail: bool): void {
  do {
    store<Head>(target, load<Head>(source));
    if (hasTail) store<Tail>(target, load<Tail>(source, sizeof<Head>()), sizeof<Head>());
    source += step;
    target += sizeof<Head>() + (hasTail ? sizeof<Tail>() : 0);
  } while (--count);
}

/** Fills a gapless strip whose pixel (x, y) comes from `origin + x × stepX + y × stepY`. */
export function gatherStrip(
  origin: usize,
  stepX: i32,
  stepY: i32,
  pixelBytes: u32,
  strip: usize,
  width: u32,
  rows: u32,
): void {
  for (let x: u32 = 0; x < width; x += TILE_WIDTH) {
    const count = min(TILE_WIDTH, width - x);
    let source = origin + <isize>stepX * x;
    let target = strip + x * pixelBytes;
    for (let y: u32 = 0; y < rows; y++, source += stepY, target += width * pixelBytes) {
      if (pixelBytes == 3) gather<u16, u8>(source, stepX, target, count, true);
      else if (pixelBytes == 4) gather<u32, u8>(source, stepX, target, count, false);
      else if (pixelBytes == 1) gather<u8, u8>(source, stepX, target, count, false);
      else if (pixelBytes == 2) gather<u16, u8>(source, stepX, target, count, false);
      else if (pixelBytes == 6) gather<u32, u16>(source, stepX, target, count, true);
      else gather<u64, u8>(source, stepX, target, count, false);
    }
  }
}
