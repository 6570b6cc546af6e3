// The weights behind the GPU's decisions.
//
// Coefficients are measured in 64ths of a quantiser step, so a squared error needs no scaling by QP, and a bit is
// always worth the same. Bits are counted in eighths.

export const TUNING = {
  /** The squared error that an eighth of a bit is worth. */
  ERROR_PER_EIGHTH: 48,
  /** In sixteenths: later blocks predict from an intra block, so the bits of its levels count for less. */
  INTRA_BIT_WEIGHT: 10,
  /** Larger coefficients count as this when they are dropped, which keeps sums within 32 bits. */
  LARGEST_DROPPED: 1023,
  /** Added to a coefficient before it is rounded down to a level. */
  INTER_ROUNDING: 20,
  INTRA_ROUNDING: 25,
  INTRA_DC_ROUNDING: 30,

  // In eighths of a bit: a block that has levels, each level, each doubling of one, and each zero before the last.
  BLOCK_EIGHTHS: 16,
  LEVEL_EIGHTHS: 24,
  DOUBLING_EIGHTHS: 14,
  ZERO_EIGHTHS: 6,

  // In bits: the tokens of empty blocks that one level brings with it.
  QUADRANT_BITS: 4,
  LUMA_AC_BITS: 12,
  CHROMA_AC_BITS: 8,
  CHROMA_DC_BITS: 2,
  /** Ending a skip run and sending coded_block_pattern. */
  HEADER_BITS: 3,
  /** The same with the type and the vector of a skip. */
  UNSKIP_BITS: 6,
  INTRA_16X16_BITS: 10,
  INTRA_4X4_BITS: 32,
  /** What an Intra_4x4 mode costs more than the predicted one. */
  UNLIKELY_MODE_BITS: 3,

  /** In 256ths of a step, the SATD that a bit is worth. */
  SATD_PER_BIT: 82,
  // In bits' worth of SATD: below these costs, a vector is not refined, and a macroblock is not split.
  CLOSE_MATCH_BITS: 40,
  UNSPLIT_BITS: 100,
  /** Halves send two vectors fewer than quadrants, which is all that they can win back. */
  HALVES_SAVING_BITS: 12,
  /** Intra is tried if motion costs this much more than the source's own detail. */
  INTRA_MARGIN_BITS: 30,
  /** The most rounds of a search by whole samples, and by quarters. */
  WHOLE_ROUNDS: 12,
  QUARTER_ROUNDS: 3,
};

/** Past the 3200 bits that A.3.1 allows a macroblock, less room for its vectors or modes, it is sent as I_PCM. */
export const MOST_LEVEL_BITS = 2950;
