// All that the GPU is told of a frame lies just before its tiles, so that one write carries everything.
//
//          0 ┌──────────────────────────────┐
//            │ Upload                       │
//         64 ├──────────────────────────────┤
//            │ an Order for each macroblock │
//   leadBytes├──────────────────────────────┤
//            │ the source's tiles           │
//            └──────────────────────────────┘
import { alignUp } from '../../../common/arena';
import { subtractVectors } from '../../../common/motion-vector';
import { TILE_BYTES } from '../../../common/tile';
import { MAX_QP } from '../../tables';
import { macroblockQp } from '../analyse';
import { Encoder } from '../context';
import { COARSEST_QP, FLAT_COLOUR_QP, isInFlatArea } from '../decide/flat-colour';
import { Job, Source } from '../frames';
import { BARE_QP } from '../rate/weight';

const ORDERS: usize = 64;

/** `FRAME_FIELDS` in bindings/gpu/layout.ts has the same order, and says what each field means. */
@unmanaged
export class Upload {
  columns: i32;
  rows: i32;
  firstTile: i32;
  serial: i32;
  isKey: i32;
  isBare: i32;
  sliceQp: i32;
  excessQp: i32;
  refreshStart: i32;
  refreshEnd: i32;
  verticalRange: i32;
  triesPartitions: i32;
  pan: i32;


  @inline
  order(index: i32): Order {
    return changetype<Order>(changetype<usize>(this) + ORDERS + index * offsetof<Order>());
  }
}


@unmanaged
export class Order {
  qp: i32;
  /** The vector that the look-ahead found. */
  hint: i32;
}

/** The sums of `Source.drift` and `Source.pan` as they stood in the frame before. */
@unmanaged
export class LastDrift {
  pan: i32;
  drift: usize;
}


@inline
function leadBytes(encoder: Encoder): usize {
  return alignUp(ORDERS + encoder.count * offsetof<Order>());
}

export function createGpuSource(encoder: Encoder): Source {
  return encoder.createSource(leadBytes(encoder));
}

export function createLastDrift(encoder: Encoder): LastDrift {
  const last = changetype<LastDrift>(encoder.take(offsetof<LastDrift>()));
  last.drift = encoder.take(4 * encoder.count);
  return last;
}

export function uploadOf(encoder: Encoder, source: Source): Upload {
  return changetype<Upload>(source.tiles - leadBytes(encoder));
}

/** Fills in what every attempt at a job shares. Call once for each job, in order. */
export function describeFrame(encoder: Encoder, job: Job, last: LastDrift): void {
  const source = job.source;
  const upload = uploadOf(encoder, source);
  upload.columns = encoder.columns;
  upload.rows = encoder.rows;
  upload.firstTile = <i32>((leadBytes(encoder) - ORDERS) / 4);
  upload.isKey = <i32>job.isKey;
  upload.refreshStart = job.refreshStart;
  upload.refreshEnd = job.refreshEnd;
  upload.verticalRange = encoder.sequence.verticalRange;
  upload.triesPartitions = <i32>encoder.preset.triesPartitions;
  upload.pan = subtractVectors(source.pan, last.pan);
  for (let index = 0; index < encoder.count; index++) {
    upload.order(index).hint = subtractVectors(load<i32>(source.drift + 4 * index), load<i32>(last.drift + 4 * index));
  }
  last.pan = source.pan;
  memory.copy(last.drift, source.drift, 4 * encoder.count);
}

/** Fills in the rest, for one base QP. The encoder may still be at work on the job before. */
export function describeAttempt(encoder: Encoder, job: Job, baseQp: i32, serial: i32): void {
  const source = job.source;
  const upload = uploadOf(encoder, source);
  const frameQp = baseQp + job.qpOffset;
  upload.serial = serial;
  upload.isBare = <i32>(baseQp == BARE_QP);
  upload.sliceQp = min(max(frameQp, 0), MAX_QP);
  upload.excessQp = max(0, baseQp - MAX_QP);
  for (let row = 0, index = 0; row < encoder.rows; row++) {
    for (let column = 0; column < encoder.columns; column++, index++) {
      let qp = upload.isBare ? upload.sliceQp : macroblockQp(source, index, frameQp);
      // The GPU codes a macroblock only once, so it starts a flat area at the QP that is sure to hit its colour.
      if (qp <= COARSEST_QP && isInFlatArea(source.tiles + index * TILE_BYTES, column, row, encoder.columns)) {
        qp = min(qp, FLAT_COLOUR_QP);
      }
      upload.order(index).qp = qp;
    }
  }
}
