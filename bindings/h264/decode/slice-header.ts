// slice_header (7.3.3).
import { HeaderReader } from './header-reader.js';
import type { PictureParameters, SequenceParameters } from './parameter-sets.js';
import { unsupported } from './support.js';

/** slice_type % 5, as in assembly/h264/decode/slice.ts. */
export const SliceType = { P: 0, B: 1, I: 2 } as const;
export const IDR_SLICE = 5;
const EXTENDED_PROFILE = 88;

export interface ActiveSets {
  sequence: SequenceParameters;
  picture: PictureParameters;
}

/** A step of ref_pic_list_modification, or of dec_ref_pic_marking: its number and its operands. */
export interface Operation {
  kind: number;
  first: number;
  second: number;
}

/** Weights and offsets of luma, Cb and Cr. `isSent` is false where all are the defaults. */
export interface Weights {
  isSent: boolean;
  weights: number[];
  offsets: number[];
}

export interface WeightTable {
  lumaShift: number;
  chromaShift: number;
  lists: Weights[][];
}

export interface SliceHeader extends ActiveSets {
  isIdr: boolean;
  isReference: boolean;
  firstMacroblock: number;
  type: number;
  frameNum: number;
  idrId: number;
  orderLsb: number;
  /** Added to the top field's order, and then to the bottom field's. */
  orderDeltas: [number, number];
  isRedundant: boolean;
  usesSpatialDirect: boolean;
  /** One for each list that the slice has. */
  listLengths: number[];
  modifications: Operation[][];
  weightTable: WeightTable | undefined;
  /** Undefined for the sliding window. An IDR picture kept as long-term has operation 6 here. */
  marking: Operation[] | undefined;
  cabacInitIdc: number;
  qp: number;
  filterMode: number;
  alphaOffset: number;
  betaOffset: number;
  headerBits: number;
}

function readModifications(reader: HeaderReader, length: number): Operation[] {
  const operations: Operation[] = [];
  if (!reader.flag()) return operations;
  for (let kind; (kind = reader.unsigned('modification_of_pic_nums_idc', 3)) !== 3;) {
    if (operations.length === length) reader.fail('it reorders more references than it has');
    operations.push({ kind, first: reader.unsigned('a picture number', 65535), second: 0 });
  }
  return operations;
}

function readWeightTable(reader: HeaderReader, lengths: number[], hasChroma: boolean): WeightTable {
  const lumaShift = reader.unsigned('luma_log2_weight_denom', 7);
  const chromaShift = hasChroma ? reader.unsigned('chroma_log2_weight_denom', 7) : 0;
  const readEntry = (): Weights => {
    const entry = { isSent: false, weights: [1 << lumaShift, 1 << chromaShift, 1 << chromaShift], offsets: [0, 0, 0] };
    for (const planes of hasChroma ? [[0], [1, 2]] : [[0]]) {
      if (!reader.flag()) continue;
      entry.isSent = true;
      for (const plane of planes) {
        entry.weights[plane] = reader.signed('a weight', -128, 128);
        entry.offsets[plane] = reader.signed("a weight's offset", -128, 127);
      }
    }
    return entry;
  };
  return { lumaShift, chromaShift, lists: lengths.map((length) => Array.from({ length }, readEntry)) };
}

function readMarking(reader: HeaderReader, isIdr: boolean): Operation[] | undefined {
  if (isIdr) reader.flag(); // no_output_of_prior_pics_flag: we show them all the same
  if (!reader.flag()) return undefined;
  if (isIdr) return [{ kind: 6, first: 0, second: 0 }];
  const operations: Operation[] = [];
  for (let kind; (kind = reader.unsigned('memory_management_control_operation', 6)) !== 0;) {
    if (operations.length === 66) reader.fail('it marks more references than there can be');
    const first = kind === 5 ? 0 : reader.unsigned('a marking operand', 65535);
    operations.push({ kind, first, second: kind === 3 ? reader.unsigned('long_term_frame_idx', 31) : 0 });
  }
  return operations;
}

function readOrder(
  reader: HeaderReader,
  { sequence: { order }, picture }: ActiveSets,
): Pick<SliceHeader, 'orderLsb' | 'orderDeltas'> {
  const orderLsb = order.type === 0 ? reader.bits(order.lsbBits) : 0;
  const hasTopDelta = order.type === 1 && order.hasDeltas;
  const top = hasTopDelta ? reader.signed('delta_pic_order_cnt') : 0;
  const hasBottomDelta = picture.hasBottomOrder && (order.type === 0 || hasTopDelta);
  return { orderLsb, orderDeltas: [top, hasBottomDelta ? reader.signed('delta_pic_order_cnt') : 0] };
}

/** Returns undefined if `findSets` does not have the slice's parameter sets. */
export function parseSliceHeader(
  nal: Uint8Array,
  findSets: (id: number) => ActiveSets | undefined,
): SliceHeader | undefined {
  const reader = new HeaderReader(nal, 'slice header');
  const isIdr = (nal[0] & 0x1f) === IDR_SLICE;
  const isReference = (nal[0] & 0x60) !== 0;
  const firstMacroblock = reader.unsigned('first_mb_in_slice');
  const type = reader.unsigned('slice_type', 9) % 5;
  const sets = findSets(reader.unsigned('pic_parameter_set_id', 255));
  if (!sets) return undefined;
  const { sequence, picture } = sets;
  if (type > SliceType.I && sequence.profileIdc === EXTENDED_PROFILE) throw unsupported('SP or SI slices');
  if (type > SliceType.I || (isIdr && type !== SliceType.I)) reader.fail(`slice_type is ${type}`);
  if (firstMacroblock >= sequence.columns * sequence.rows) reader.fail(`first_mb_in_slice is ${firstMacroblock}`);
  const frameNum = reader.bits(sequence.frameNumBits);
  if (sequence.allowsFields && reader.flag()) throw unsupported('interlaced coding (field pictures)');
  const idrId = isIdr ? reader.unsigned('idr_pic_id', 65535) : 0;
  const { orderLsb, orderDeltas } = readOrder(reader, sets);
  const isRedundant = picture.hasRedundantCount && reader.unsigned('redundant_pic_cnt', 127) > 0;
  const usesSpatialDirect = type === SliceType.B && reader.flag();

  let listLengths = picture.listLengths.slice(0, [1, 2, 0][type]);
  if (type !== SliceType.I && reader.flag())
    listLengths = listLengths.map(() => reader.unsigned('num_ref_idx_active_minus1', 31) + 1);
  const modifications = listLengths.map((length) => readModifications(reader, length));
  const hasWeights = type === SliceType.P ? picture.weightsP : type === SliceType.B && picture.weightingB === 1;
  const weightTable = hasWeights ? readWeightTable(reader, listLengths, sequence.chromaFormat !== 0) : undefined;
  const marking = isReference ? readMarking(reader, isIdr) : undefined;
  const cabacInitIdc = picture.usesCabac && type !== SliceType.I ? reader.unsigned('cabac_init_idc', 2) : 0;
  const qp = picture.qp + reader.signed('slice_qp_delta', -picture.qp, 51 - picture.qp);
  const filterMode = picture.controlsFilter ? reader.unsigned('disable_deblocking_filter_idc', 2) : 0;
  const hasOffsets = picture.controlsFilter && filterMode !== 1;
  const alphaOffset = hasOffsets ? 2 * reader.signed('slice_alpha_c0_offset_div2', -6, 6) : 0;
  const betaOffset = hasOffsets ? 2 * reader.signed('slice_beta_offset_div2', -6, 6) : 0;
  // prettier-ignore
  return {
    sequence, picture, isIdr, isReference, firstMacroblock, type, frameNum, idrId, orderLsb, orderDeltas, isRedundant,
    usesSpatialDirect, listLengths, modifications, weightTable, marking, cabacInitIdc, qp, filterMode, alphaOffset,
    betaOffset, headerBits: reader.position,
  };
}

/** 7.4.1.2.4. */
export function isSamePicture(a: SliceHeader, b: SliceHeader): boolean {
  const keys = ['sequence', 'frameNum', 'isReference', 'isIdr', 'idrId', 'orderLsb'] as const;
  return (
    keys.every((key) => a[key] === b[key]) && a.orderDeltas.every((delta, field) => delta === b.orderDeltas[field])
  );
}

/** Operation 5 empties the picture buffer and restarts the counts, as an IDR picture does. */
export const restartsCounts = ({ marking }: SliceHeader): boolean => marking?.some(({ kind }) => kind === 5) ?? false;
