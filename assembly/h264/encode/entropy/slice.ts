// slice_data (7.3.4): the state that runs from one macroblock of a slice to the next.
import { BitWriter } from '../../../common/bit-writer';
import { Encoder } from '../context';
import { SliceType } from '../frames';
import { MacroblockType } from '../macroblock';
import { Worker } from '../worker';
import { writeCabacMacroblock } from './cabac-macroblock';
import { CABAC_WRITER_BYTES, CabacWriter } from './cabac-writer';
import { writeCavlcMacroblock } from './cavlc-macroblock';
import { finishPayload, NalType, writeNalUnit } from './nal';
import { writeSliceHeader } from './slice-header';

const BIT_WRITER: usize = 32;
const CABAC_WRITER: usize = 64;
/** A copy of all these bytes is a point to go back to. */
export const SLICE_BYTES: usize = CABAC_WRITER + CABAC_WRITER_BYTES + 12;

/** mb_qp_delta lies in −26 … 25, and QP wraps around. */
@inline
function wrapQpDelta(delta: i32): i32 {
  return delta < -26 ? delta + 52 : delta > 25 ? delta - 52 : delta;
}


@unmanaged
export class Slice {
  firstMacroblock: i32;
  macroblocks: i32;
  private skipRun: i32;
  private lastQp: i32;
  private changedQp: bool;
  /** For slices of a limited size: the emulation prevention bytes that the payload needs before `counted`. */
  escapes: u32;
  counted: usize;


  @inline
  get writer(): BitWriter {
    return changetype<BitWriter>(changetype<usize>(this) + BIT_WRITER);
  }


  @inline
  get cabac(): CabacWriter {
    return changetype<CabacWriter>(changetype<usize>(this) + CABAC_WRITER);
  }

  begin(encoder: Encoder, firstMacroblock: i32): void {
    const writer = this.writer;
    this.firstMacroblock = firstMacroblock;
    this.macroblocks = this.skipRun = this.escapes = 0;
    this.lastQp = encoder.sliceQp;
    this.changedQp = false;
    this.counted = encoder.payload + 2;
    writer.begin(encoder.payload);
    writeSliceHeader(writer, encoder, firstMacroblock);
    if (!encoder.usesCabac) return;
    while (writer.bitCount & 7) writer.writeFlag(true); // cabac_alignment_one_bit
    this.cabac.start(writer.finish());
    this.cabac.initialiseStates(encoder.job.isKey, encoder.sliceQp);
  }

  /** Adds the macroblock that `worker` is at. */
  @inline
  add(worker: Worker): void {
    const record = worker.record;
    const qpDelta = record.sendsQp ? wrapQpDelta(<i32>record.qp - this.lastQp) : 0;
    if (worker.encoder.usesCabac) {
      if (this.macroblocks) this.cabac.goOn(); // end_of_slice_flag
      writeCabacMacroblock<CabacWriter>(this.cabac, worker, qpDelta, this.changedQp);
      this.changedQp = qpDelta != 0;
    } else if (record.type == MacroblockType.Skip) {
      this.skipRun++;
    } else {
      if (worker.encoder.sliceType != SliceType.I) this.writer.writeLongUnsigned(this.skipRun);
      this.skipRun = 0;
      writeCavlcMacroblock(this.writer, worker, qpDelta);
    }
    if (record.sendsQp) this.lastQp = record.qp;
    this.macroblocks++;
  }

  /** The bits of the job's packet so far, within a few bytes. */
  packetBits(encoder: Encoder): f64 {
    const own = encoder.usesCabac ? 8 * <u32>(this.cabac.position - encoder.payload) : this.writer.bitCount;
    return 8 * <f64>(encoder.job.packetEnd - encoder.job.packet) + own;
  }

  /** Appends the slice to the job's packet. */
  end(encoder: Encoder): void {
    const job = encoder.job;
    if (this.skipRun) this.writer.writeLongUnsigned(this.skipRun);
    const end = encoder.usesCabac ? this.cabac.finish() : finishPayload(this.writer);
    const type = job.isKey ? NalType.IdrSlice : NalType.Slice;
    job.packetEnd = writeNalUnit(job.packetEnd, type, job.isKey ? 3 : 2 * job.isReference, encoder.payload, end);
  }
}
