export const enum PresetName {
  Fastest,
  Fast,
}

/** Where the analysis of a P macroblock stops looking. Errors are in squared quantiser steps. */
@unmanaged
export class Preset {
  /** A macroblock is skipped with no search when no quadrant has more error than this… */
  quietError: f32;
  /** …or when its error has grown by less than this factor since a search last found it not worth coding. */
  tolerance: f32;
  /** A cost, in bits, below which only quarter-sample steps are tried. */
  closeMatch: i32;
  quarterMoves: i32;
  triesMoreCandidates: bool;
  /** Partitions, and SATD in place of SAD to choose among the types. */
  triesPartitions: bool;

  choose(name: PresetName): void {
    const isFastest = name == PresetName.Fastest;
    this.quietError = isFastest ? 2.5 : 1.5;
    this.tolerance = isFastest ? 1.25 : 1.1;
    this.closeMatch = isFastest ? 100 : 40;
    this.quarterMoves = isFastest ? 2 : 8;
    this.triesMoreCandidates = this.triesPartitions = !isFastest;
  }
}
