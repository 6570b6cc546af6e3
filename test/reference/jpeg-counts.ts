/** The count that a decoded sample (0 to 4095) stands for. */
export const countOf = (sample: number, { bitDepth, offset, scale }) =>
  Math.min(offset + Math.floor(sample * scale + 0.5), (1 << bitDepth) - 1);
