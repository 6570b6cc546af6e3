// Rows of 8-bit (`u8`) or deeper (`u16`) samples are worked on alike, eight at a time in 16-bit lanes.

@inline
export function loadSamples<Sample>(row: usize, x: usize): v128 {
  return sizeof<Sample>() == 1 ? v128.load8x8_u(row + x) : v128.load(row + 2 * x);
}

/** The lanes must be in range. */
@inline
export function storeSamples<Sample>(row: usize, x: usize, samples: v128): void {
  if (sizeof<Sample>() == 1) v128.store64_lane(row + x, i8x16.narrow_i16x8_u(samples, samples), 0);
  else v128.store(row + 2 * x, samples);
}
