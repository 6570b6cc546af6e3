export const enum PresetName {
  Fastest,
  Fast,
  Balanced,
  Best,
}

/** Where the analysis of a macroblock stops looking. Errors are in squared quantiser steps. */
@unmanaged
export class Preset {
  /** A macroblock is skipped with no search when no quadrant has more error than this… */
  quietError: f32;
  /** …or when its error has grown by less than this factor since a search last found it not worth coding. */
  tolerance: f32;
  /** A quadrant with less error than this gets no levels. */
  uncodedError: f32;
  /** Intra is tried only for a cost above this many steps, and above this multiple of the macroblock's activity. */
  leastCostForIntra: f32;
  leastActivityForIntra: f32;

  /** In steps, the SAD or SATD that a bit is worth. */
  costPerBit: f32;
  /** A cost, in bits, below which only quarter-sample steps are tried. */
  closeMatch: i32;
  quarterMoves: i32;
  triesMoreCandidates: bool;
  /** Partitions, and SATD in place of SAD to choose among the types. */
  triesPartitions: bool;
  /** In bits: what splitting must promise before the quadrants are searched. */
  splitPromise: i32;

  /** Ways to code a macroblock are compared by their true error and bits. */
  isRated: bool;
  /** How many times the best SATD cost a way may have, and still be compared. */
  margin: f32;
  intra8x8Margin: f32;
  intra4x4Margin: f32;
  /** Quarter-sample moves by SATD, after those by SAD. */
  satdMoves: i32;
  /** Partitions refine their own pairs of vectors, and try references that the whole did not choose. */
  isThorough: bool;

  choose(name: PresetName): void {
    const isFastest = name == PresetName.Fastest;
    const isBest = name == PresetName.Best;
    const isRated = name >= PresetName.Balanced;
    this.quietError = isFastest ? 2.5 : isBest ? 1 : 1.5;
    this.tolerance = isFastest ? 1.25 : 1.1;
    this.uncodedError = isRated ? 1.2 : 2.2;
    this.leastCostForIntra = isRated ? 15 : 30;
    this.leastActivityForIntra = isRated ? 1 : 1.3;
    this.costPerBit = isRated ? 0.25 : 0.32;
    this.closeMatch = isFastest ? 100 : 40;
    this.quarterMoves = isFastest ? 2 : 8;
    this.triesMoreCandidates = this.triesPartitions = !isFastest;
    this.splitPromise = isBest ? 10 : 20;
    this.isRated = isRated;
    this.margin = isBest ? 1.2 : 1.03;
    this.intra8x8Margin = isBest ? 1.4 : 1.2;
    this.intra4x4Margin = isBest ? 1.3 : 1.1;
    this.satdMoves = isBest ? 2 : 0;
    this.isThorough = isBest;
  }
}
