/** One step of a codec's work on one row of macroblocks. */
export type RowStage = (row: number) => void;

/** Runs all stages on each row in turn, on the caller's thread, while the row is still in the cache. */
export function runSingle(stages: readonly RowStage[], rows: number): void {
  for (let row = 0; row < rows; row++) {
    for (const stage of stages) stage(row);
  }
}
