// Takes one object out of a stream in the objects layout, without decoding it.
import { joinBytes, toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import { checkUnitSize, splitUnits } from '../../core/start-code-units.js';
import { isVop } from '../decode/units.js';
import { LAYOUTS, type Mpeg4Layout, type Mpeg4Object, objectOf, OBJECTS } from './format.js';
import { checkHolds, notObjects, readDeclaration, readRecord, writeDeclaration } from './format.js';
import { restoreVop } from './restore-vop.js';

/** A few bytes of a record can stand for thousands of macroblocks. */
const MAX_OUTPUT_BYTES = 2 ** 30;

export interface Mpeg4ExtractOptions {
  object: Mpeg4Object;
  /** `stream`, the default, is standard MPEG-4 for any player. `objects` keeps our smaller form, for a narrow link. */
  layout?: Mpeg4Layout;
}

/** What takes the place of one unit. */
function extractUnit(unit: Uint8Array, object: Mpeg4Object, layout: Mpeg4Layout): Uint8Array | undefined {
  checkUnitSize(unit.length);
  if (isVop(unit)) throw notObjects(object);
  const declared = readDeclaration(unit);
  if (declared) {
    checkHolds(declared, object);
    return layout === 'objects' ? writeDeclaration(object) : undefined;
  }
  const owner = objectOf(unit);
  if (!owner) return unit;
  if (owner !== object) return undefined;
  const record = readRecord(unit);
  if (!record) throw new CodecError('invalid-data', `a record of the ${object} is damaged`);
  return layout === 'objects' ? unit : restoreVop(record);
}

/** Takes one packet or more, up to a whole stream, and returns the same frames of one object. Nothing is recoded. */
export function extractMpeg4Object(
  data: ArrayBuffer | ArrayBufferView,
  options: Mpeg4ExtractOptions,
): Uint8Array<ArrayBuffer> {
  checkOption.object('options', options, ['object', 'layout']);
  const object = checkOption.choice('object', options.object, OBJECTS);
  const layout = checkOption.choice('layout', options.layout ?? 'stream', LAYOUTS);
  const pieces: Uint8Array[] = [];
  let length = 0;
  for (const unit of splitUnits(toBytes('data', data))) {
    const piece = extractUnit(unit, object, layout);
    if (!piece) continue;
    pieces.push(piece);
    length += piece.length;
    if (length > MAX_OUTPUT_BYTES) {
      throw new CodecError('limit-exceeded', 'one call may extract up to 1 GiB; pass fewer packets');
    }
  }
  return joinBytes(pieces);
}
