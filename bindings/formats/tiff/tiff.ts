// TIFF and BigTIFF, one page at a time. geotiff parses the directories.
import { GeoTIFF } from 'geotiff';
import { CodecError } from '../../core/errors.js';
import type { Frame } from '../../core/frame.js';
import type { ByteReader, RandomAccess } from '../bytes.js';
import { damagedFile, pictureFrame, type Samples } from '../picture.js';
import type { ReadOptions } from '../video.js';
import { checkDirectory } from './directory.js';
import { describePage, type Page, Photometric, tagValues } from './page.js';
import { readSamples } from './samples.js';

const NEW_SUBFILE_TYPE = 254;
/** The bits of that tag which mark a thumbnail or a mask. */
const NOT_A_PAGE = 0b101;

type GeoTiffSource = Parameters<typeof GeoTIFF.fromSource>[0];

function sourceOf(file: RandomAccess): GeoTiffSource {
  const fetch: GeoTiffSource['fetch'] = (slices) =>
    Promise.all(slices.map(async ({ offset, length }) => (await file.read(offset, length)).slice().buffer));
  return { fetch } as GeoTiffSource;
}

/** A palette holds all the reds, then the greens, then the blues, in 16 bits. */
function applyPalette(indices: Samples, palette: number[]): Uint8Array {
  const entries = palette.length / 3;
  const rgb = new Uint8Array(3 * indices.length);
  for (let index = 0; index < indices.length; index++) {
    for (let channel = 0; channel < 3; channel++)
      rgb[3 * index + channel] = palette[channel * entries + indices[index]] >> 8;
  }
  return rgb;
}

function toFrame(samples: Samples, page: Page): Frame {
  const { width, height, photometric } = page;
  const peak = (1 << page.bits) - 1;
  if (page.signed && samples.some((sample) => sample > peak >> 1)) {
    throw new CodecError('unsupported', 'TIFF with negative signed samples cannot be read');
  }
  if (photometric === Photometric.palette)
    return pictureFrame(width, height, applyPalette(samples, page.palette), 0xff);
  const upright = photometric === Photometric.whiteIsZero ? samples.map((sample) => peak - sample) : samples;
  return pictureFrame(width, height, upright, peak);
}

async function* readPages(file: RandomAccess, options: ReadOptions): AsyncGenerator<Frame, void> {
  const { parser, firstIFDOffset, littleEndian, bigTiff } = await GeoTIFF.fromSource(sourceOf(file));
  // Arrays that it loads later are always taken as little-endian.
  parser.eager = true;
  const visited = new Set<number>();
  for (let offset = firstIFDOffset; offset !== 0;) {
    if (offset >= file.size) throw new CodecError('truncated', `cut off at byte ${file.size}, before a TIFF directory`);
    if (visited.has(offset)) throw damagedFile('TIFF', 'its pages form a loop');
    visited.add(offset);
    await checkDirectory(file, offset, { bigTiff, littleEndian });
    const directory = await parser.parseFileDirectoryAt(offset);
    offset = directory.nextIFDByteOffset;
    if (tagValues(directory, NEW_SUBFILE_TYPE).some((type) => type & NOT_A_PAGE)) continue;
    const page = describePage(directory, options);
    const samples = await readSamples(file, page, littleEndian, page.photometric === Photometric.rgb ? 3 : 1);
    yield toFrame(samples, page);
  }
}

export async function* readTiff(reader: ByteReader, options: ReadOptions): AsyncGenerator<Frame, void> {
  try {
    yield* readPages(await reader.randomAccess(), options);
  } catch (error) {
    throw damagedFile('TIFF', error instanceof RangeError ? 'a directory or a strip runs past its end' : error);
  }
}
