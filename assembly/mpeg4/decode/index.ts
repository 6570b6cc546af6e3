// The MPEG-4 Part 2 decoder. Clause numbers are those of ISO/IEC 14496-2.
import { buildCodeLookups } from './codes';
import { buildCoefficientLookups } from './coefficients';
import { buildAbsentPredictors } from './intra';

export { cropPicture } from './crop';
export { setWeight, useDefaultMatrices } from './matrices';
export { clearTargetReferences, composeObjects, layOutObjects, selectObject, shapeMap } from './objects';
export { clearReferences, layOut } from './state';
export {
  beginVop,
  concealedMacroblocks,
  decodeVop,
  endVop,
  repeatReference,
  setDistances,
  setFromLibavcodec,
  setTools,
} from './vop';

export function buildLookups(): void {
  buildCodeLookups();
  buildCoefficientLookups();
  buildAbsentPredictors();
}
