/** Where the encoder stops looking for something better. Errors are in squared scales, and search costs in scales. */
@unmanaged
export class Preset {
  /** A macroblock none of whose blocks has changed by this error is skipped without a search. */
  stillError: f32;
  /** Four vectors are searched above this cost, and a block is refined on its own above the second. */
  splitCost: f32;
  refineCost: f32;
  /** Intra is tried when the source varies by less than this many times the prediction's error. */
  intraRatio: f32;
  /** A block is transformed if its error is worth this many bits. */
  blockBits: i32;
  /** A coefficient is quantised if level 1 would remove an error worth this many bits. */
  coefficientBits: i32;
  /** Adds a wider search, trials of both one and four vectors and of the predictor, and the trellis. */
  isBest: bool;

  choose(isBest: bool): void {
    this.isBest = isBest;
    this.stillError = isBest ? 4 : 7;
    this.splitCost = isBest ? 40 : 100;
    this.refineCost = isBest ? 10 : 80;
    this.intraRatio = isBest ? 4 : 1.5;
    this.blockBits = isBest ? 11 : 15;
    this.coefficientBits = isBest ? 2 : 3;
  }
}
