export interface Level {
  idc: number;
  /** Macroblocks a second and in a frame. */
  rate: number;
  size: number;
  /** In 1000 bits a second. */
  bitrate: number;
  /** The longest vertical motion vector, in samples. */
  verticalRange: number;
}

/** Table A-1: level_idc, MaxMBPS, MaxFS, MaxBR, MaxVmvR, MaxDpbMbs. */
const LIMITS = [
  [10, 1485, 99, 64, 64, 396],
  [11, 3000, 396, 192, 128, 900],
  [12, 6000, 396, 384, 128, 2376],
  [13, 11880, 396, 768, 128, 2376],
  [20, 11880, 396, 2000, 128, 2376],
  [21, 19800, 792, 4000, 256, 4752],
  [22, 20250, 1620, 4000, 256, 8100],
  [30, 40500, 1620, 10000, 256, 8100],
  [31, 108000, 3600, 14000, 512, 18000],
  [32, 216000, 5120, 20000, 512, 20480],
  [40, 245760, 8192, 20000, 512, 32768],
  [41, 245760, 8192, 50000, 512, 32768],
  [42, 522240, 8704, 50000, 512, 34816],
  [50, 589824, 22080, 135000, 512, 110400],
  [51, 983040, 36864, 240000, 512, 184320],
  [52, 2073600, 36864, 240000, 512, 184320],
  [60, 4177920, 139264, 240000, 8192, 696320],
  [61, 8355840, 139264, 480000, 8192, 696320],
  [62, 16711680, 139264, 800000, 8192, 696320],
];

/** What level 4 allows at its full rate. Levels 1 to 1.3 allow less, which ordinary footage exceeds at QP 26. */
const MACROBLOCK_BITS_AT_QP_26 = 80;
/** Level 4.1's. Many devices refuse the levels above, so a guess alone never leads there. */
const MAX_GUESSED_BITRATE = 50e6;

/** The bitrate to leave room for at a constant QP. Six steps finer double it. */
export function likelyBitrate(macroblocksASecond: number, qp: number): number {
  const doublings = Math.max(0, Math.ceil((26 - qp) / 6));
  return Math.min(MAX_GUESSED_BITRATE, macroblocksASecond * (MACROBLOCK_BITS_AT_QP_26 << doublings));
}

/** The lowest level that allows the stream, or the highest if none does. */
export function chooseLevel(
  columns: number,
  rows: number,
  frameRate: number,
  bitrate: number,
  referenceFrames = 1,
): Level & { fits: boolean } {
  const levels = LIMITS.map(([idc, rate, size, bitrate, verticalRange]) => ({
    idc,
    rate,
    size,
    bitrate,
    verticalRange,
  }));
  const level = levels.find(
    (level) =>
      columns * rows <= level.size &&
      Math.max(columns, rows) ** 2 <= 8 * level.size &&
      columns * rows * frameRate <= level.rate &&
      referenceFrames <= bufferFrames(level.idc, columns * rows) &&
      bitrate <= 1000 * level.bitrate,
  );
  return { ...(level ?? levels[levels.length - 1]), fits: level !== undefined };
}

/** MaxDpbFrames (A.3.1). A level that does not exist, or cannot hold the picture, is taken as the highest. */
export function bufferFrames(levelIdc: number, macroblocks: number): number {
  const limits = LIMITS.find(([idc, , size]) => idc === levelIdc && macroblocks <= size) ?? LIMITS[LIMITS.length - 1];
  return Math.min(16, Math.floor(limits[5] / macroblocks));
}
