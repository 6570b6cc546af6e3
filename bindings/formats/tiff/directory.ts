// geotiff allocates whatever a directory's entries claim, so they are measured first.
import { type RandomAccess, viewOf } from '../bytes.js';
import { damagedFile } from '../picture.js';

/** By field type (TIFF 6.0, section 2, and BigTIFF). */
const VALUE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const MAX_ENTRIES = 0xffff;

/** Throws a `RangeError` if the directory runs past the file's end. */
export async function checkDirectory(
  file: RandomAccess,
  offset: number,
  { bigTiff, littleEndian }: { bigTiff: boolean; littleEndian: boolean },
): Promise<void> {
  const [countBytes, entryBytes] = bigTiff ? [8, 20] : [2, 12];
  const head = viewOf(await file.read(offset, countBytes));
  const count = bigTiff ? Number(head.getBigUint64(0, littleEndian)) : head.getUint16(0, littleEndian);
  if (count > MAX_ENTRIES) throw damagedFile('TIFF', `a directory has ${count} entries`);
  const entries = viewOf(await file.read(offset + countBytes, count * entryBytes));
  let claimed = 0;
  for (let at = 0; at < count * entryBytes; at += entryBytes) {
    const values = bigTiff
      ? Number(entries.getBigUint64(at + 4, littleEndian))
      : entries.getUint32(at + 4, littleEndian);
    claimed += values * (VALUE_BYTES[entries.getUint16(at + 2, littleEndian)] ?? 0);
  }
  // A few entries may share their values.
  if (claimed > 2 * file.size)
    throw damagedFile('TIFF', `a directory lists ${claimed} bytes, in a file of ${file.size}`);
}
