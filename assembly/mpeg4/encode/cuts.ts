// In the objects layout, runs of *blank* macroblocks are left out of a VOP, and a table says where to put them back.
// A blank macroblock always has the same bits: in a P-VOP it is not coded, and in an I-VOP it only continues the DC.
import { BitWriter } from '../../common/bit-writer';

/** A count of macroblocks in three bytes, and one of bits in five. */
export const MOST_CUT_BYTES = 8;

/** Writes a number as bindings/core/nonzero-numbers.ts does, and returns its end. */
export function storeNumber(at: usize, value: u32): usize {
  for (value++; value >= 128; value >>= 7) store<u8>(at++, value | 128);
  store<u8>(at, value);
  return at + 1;
}


@unmanaged
export class Cuts {
  table: usize;
  tableEnd: usize;
  /** The blank macroblocks since the last that was written. */
  run: u32;
  /** The writer's count at the last cut. */
  private position: u32;

  begin(): void {
    this.tableEnd = this.table;
    this.run = this.position = 0;
  }

  get tableBits(): u32 {
    return 8 * <u32>(this.tableEnd - this.table);
  }

  /** Lists the run, or in a P-VOP writes it out if that is shorter. */
  endRun(writer: BitWriter, isKey: bool): void {
    const run = this.run;
    if (run == 0) return;
    this.run = 0;
    const end = storeNumber(storeNumber(this.tableEnd, run), writer.bitCount - this.position);
    if (!isKey && run <= min<u32>(31, 8 * <u32>(end - this.tableEnd))) return writer.write((1 << run) - 1, run);
    this.tableEnd = end;
    this.position = writer.bitCount;
  }
}
