import { Encoder } from '../context';
import { Job, Picture, SliceType } from '../frames';

/** A picture that the current frame predicts from. */
@unmanaged
export class Reference {
  picture: Picture;
  list: i32;
  index: i32;
  /** About what sending its index costs. */
  bits: i32;
  /** In 4096ths: from the colocated picture's vectors to this one's, and from the first reference's. */
  colocatedScale: i32;
  firstScale: i32;


  @inline
  at(count: i32): Reference {
    return changetype<Reference>(changetype<usize>(this) + count * offsetof<Reference>());
  }
}

/** What a macroblock's search has found in one reference. */
@unmanaged
export class Match {
  /** Each quadrant's best vector: among those that the 16×16 search tried, and then from its own search. */
  quadrantVectors: v128;
  wholeVector: i32;
  wholePairedVector: i32;
  wholePredicted: i32;
  wholeCost: i32;
  splitGain: i32;
  /** The partition being decided: its best vector alone, and along with the other list. */
  vector: i32;
  pairedVector: i32;
  predicted: i32;
  cost: i32;


  @inline
  quadrantVector(quadrant: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * quadrant, offsetof<Match>('quadrantVectors'));
  }


  @inline
  setQuadrantVector(quadrant: i32, vector: i32): void {
    store<i32>(changetype<usize>(this) + 4 * quadrant, vector, offsetof<Match>('quadrantVectors'));
  }
}

export const MATCH_BYTES = 64;

function scaleOf(distance: i32, span: i32): i32 {
  return min(max((4096 * distance) / span, -32767), 32767);
}

/** No vector is longer than 2048, so eight times it fits a word. */
@inline
export function scaleVector(vector: i32, scale: i32): i32 {
  return i32x4.extract_lane(i16x8.q15mulr_sat_s(i16x8.shl(i32x4.splat(vector), 3), i16x8.splat(<i16>scale)), 0);
}

export function listReferences(encoder: Encoder, job: Job): void {
  const isB = job.sliceType == SliceType.B;
  encoder.referenceCount = job.referenceCount;
  encoder.colocated = job.isKey ? job.picture : job.reference(<i32>isB);
  job.picture.span = job.isKey ? 1 : job.time - job.reference(0).time;
  for (let i = 0; i < job.referenceCount; i++) {
    const reference = encoder.references.at(i);
    const distance = job.time - job.reference(i).time;
    reference.picture = job.reference(i);
    reference.list = isB ? i : 0;
    reference.index = isB ? 0 : i;
    reference.bits = 2 * reference.index;
    reference.colocatedScale = scaleOf(distance, encoder.colocated.span);
    reference.firstScale = scaleOf(distance, job.picture.span);
  }
}
