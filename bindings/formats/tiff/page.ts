// What a TIFF directory says about its page, checked against what can be read.
import type { ImageFileDirectory } from 'geotiff';
import { CodecError } from '../../core/errors.js';
import { checkPictureSize, damagedFile, MAX_PICTURE_PIXELS } from '../picture.js';
import type { ReadOptions } from '../video.js';

export const Compression = { none: 1, lzw: 5, deflate: 8, oldDeflate: 32946, packBits: 32773 } as const;
export const Photometric = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3 } as const;

type Names = Record<number, string | undefined>;
// prettier-ignore
const OTHER_COMPRESSIONS: Names = {
  2: 'CCITT', 3: 'CCITT', 4: 'CCITT', 6: 'JPEG', 7: 'JPEG', 34712: 'JPEG 2000', 34887: 'LERC', 34925: 'LZMA',
  50000: 'Zstandard', 50001: 'WebP',
};
const OTHER_PHOTOMETRICS: Names = { 5: 'CMYK', 6: 'YCbCr', 8: 'CIELab', 32803: 'colour filter array' };
const MAX_CHANNELS = 4;

/** A page is cut into blocks: strips, or tiles that overhang its edges. */
export interface Page {
  width: number;
  height: number;
  bits: number;
  signed: boolean;
  channels: number;
  /** Each channel has blocks of its own. */
  planar: boolean;
  photometric: number;
  compression: number;
  /** Samples are differences from the pixel on their left. */
  predicted: boolean;
  blockWidth: number;
  blockHeight: number;
  offsets: number[];
  byteCounts: number[];
  palette: number[];
}

type Tag = Parameters<ImageFileDirectory['hasTag']>[0];
type LoadedTag = Parameters<ImageFileDirectory['getValue']>[0];

/** The directory must have been parsed eagerly. */
export function tagValues(directory: ImageFileDirectory, tag: Tag): number[] {
  const value = (directory.getValue(tag as LoadedTag) ?? []) as number | ArrayLike<number>;
  const values = typeof value === 'number' ? [value] : Array.from(value, Number);
  // An entry states its own type, which may be text, a fraction or signed.
  if (values.every((number) => Number.isSafeInteger(number) && number >= 0)) return values;
  throw damagedFile('TIFF', `its tag ${tag} does not hold whole numbers`);
}

function refuse(feature: string): never {
  throw new CodecError('unsupported', `TIFF with ${feature} cannot be read`);
}

export function describePage(directory: ImageFileDirectory, options: ReadOptions): Page {
  const values = (tag: Tag): number[] => tagValues(directory, tag);
  const value = (tag: Tag, usual = 0): number => values(tag)[0] ?? usual;
  const [width, height] = [value('ImageWidth'), value('ImageLength')];
  checkPictureSize(width, height, options);

  const [bits, channels, sampleFormat] = [
    value('BitsPerSample', 1),
    value('SamplesPerPixel', 1),
    value('SampleFormat', 1),
  ];
  const compression = value('Compression', Compression.none);
  const photometric = value('PhotometricInterpretation', channels < 3 ? Photometric.blackIsZero : Photometric.rgb);
  const predictor = value('Predictor', 1);
  if (sampleFormat === 3) refuse('floating-point samples');
  if (bits < 1 || bits > 16) refuse(`${bits}-bit samples`);
  if (values('BitsPerSample').some((other) => other !== bits)) refuse('channels of different depths');
  if (channels > MAX_CHANNELS || channels < (photometric === Photometric.rgb ? 3 : 1)) refuse(`${channels} channels`);
  if (photometric > Photometric.palette) refuse(`${OTHER_PHOTOMETRICS[photometric] ?? `type ${photometric}`} colour`);
  if (!Object.values<number>(Compression).includes(compression)) {
    refuse(`${OTHER_COMPRESSIONS[compression] ?? `type ${compression}`} compression`);
  }
  if (predictor > 2) refuse(`predictor ${predictor}`);
  if (value('FillOrder', 1) !== 1) refuse('reversed bit order');
  if (value('Orientation', 1) !== 1) options.onWarning('the TIFF orientation tag is ignored');
  if (channels > (photometric === Photometric.rgb ? 3 : 1))
    options.onWarning('alpha and other extra channels are ignored');

  const tiled = directory.hasTag('TileWidth');
  const blockWidth = tiled ? value('TileWidth') : width;
  const blockHeight = tiled ? value('TileLength') : Math.min(value('RowsPerStrip') || height, height);
  // Tiles may share their bytes, so only this bounds the work on their overhang.
  const storedPixels = blockWidth * Math.ceil(width / blockWidth) * height;
  if (!(blockHeight > 0 && blockWidth * blockHeight <= MAX_PICTURE_PIXELS && storedPixels <= 2 * MAX_PICTURE_PIXELS)) {
    throw damagedFile('TIFF', `its tiles are ${blockWidth}×${blockHeight}`);
  }
  const palette = values('ColorMap');
  if (photometric === Photometric.palette && palette.length !== 3 << bits)
    throw damagedFile('TIFF', 'its palette is wrong');
  return {
    ...{ width, height, bits, channels, photometric, compression, blockWidth, blockHeight, palette },
    signed: sampleFormat === 2,
    planar: value('PlanarConfiguration', 1) === 2,
    predicted: predictor === 2,
    offsets: [...values('StripOffsets'), ...values('TileOffsets')],
    byteCounts: [...values('StripByteCounts'), ...values('TileByteCounts')],
  };
}
