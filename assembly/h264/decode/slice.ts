// A slice's header, as the caller writes it: bindings/h264/decode/engine.ts lists the 32-bit fields in the same order.

export const enum SliceType {
  P,
  B,
  I,
}

export const enum Weighting {
  Default,
  Explicit,
  Implicit,
}

export const MAX_REFERENCES = 32;


@unmanaged
export class Slice {
  type: SliceType;
  firstMacroblock: i32;
  /** Where slice_data starts in the payload. */
  headerBits: i32;
  qp: i32;
  cbQpOffset: i32;
  crQpOffset: i32;
  usesCabac: i32;
  cabacInitIdc: i32;
  allowsTransform8x8: i32;
  constrainsIntra: i32;
  usesSpatialDirect: i32;
  infersDirect8x8: i32;
  filterMode: i32;
  alphaOffset: i32;
  betaOffset: i32;
  weighting: Weighting;
  lumaWeightShift: i32;
  chromaWeightShift: i32;
  pictureOrder: i32;
  firstListLength: i32;
  secondListLength: i32;


  @inline
  listLength(list: i32): i32 {
    return list ? this.secondListLength : this.firstListLength;
  }

  /** The two lists follow the fields. */
  @inline
  reference(list: i32, index: i32): Reference {
    if (!ASC_NO_ASSERT) assert(<u32>index < <u32>this.listLength(list));
    return changetype<Reference>(
      changetype<usize>(this) + FIELD_BYTES + (list * MAX_REFERENCES + index) * REFERENCE_BYTES,
    );
  }
}

/** An entry of a reference list. Weights and offsets are two signed words: luma's twice, or Cb's and Cr's. */
@unmanaged
export class Reference {
  /** The same picture has the same slot in either list and in every slice. */
  slot: i32;
  pictureOrder: i32;
  isLongTerm: u16;
  /** It never came, and shares another's slot. */
  isMissing: u16;
  hasWeights: i32;
  lumaWeights: i32;
  lumaOffsets: i32;
  chromaWeights: i32;
  chromaOffsets: i32;
}

const FIELD_BYTES = 128;
const REFERENCE_BYTES = 32;
export const SLICE_BYTES: usize = FIELD_BYTES + 2 * MAX_REFERENCES * REFERENCE_BYTES;
