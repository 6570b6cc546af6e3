import { toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import type { Frame } from '../../core/frame.js';
import { withDecoder } from './module.js';
import { OUTPUT_FORMATS } from './frame-writer.js';
import { type JpegHeader, readJpegHeader } from './header.js';
import { PictureDecoder } from './picture-decoder.js';
import { MAX_FILE_BYTES } from './segments.js';

export interface JpegDecodeOptions {
  /**
   * Default: `GRAY8` or `GRAY16` for a grey file, else `RGB`. `YUV` gives the file's own planes as `I420`, `I422` or
   * `I444` where they fit one of those, and the default where they do not.
   */
  format?: 'RGB' | 'RGBA' | 'BGRA' | 'YUV';
  /** Turn the picture upright as its EXIF orientation says. Default: true. */
  applyOrientation?: boolean;
  /** Larger pictures are refused before anything is allocated. Default: 134,217,728 (2^27). */
  maxPixels?: number;
  /** Return what can be read of a cut-off or damaged file, with a warning, in place of an error. Default: false. */
  salvage?: boolean;
  /** Told of each flaw that did not stop the decoding. */
  onWarning?: (message: string) => void;
  /** The decoder's `.wasm`, precompiled, for hosts that forbid compiling at run time. */
  module?: WebAssembly.Module;
}

const OPTION_KEYS = ['format', 'applyOrientation', 'maxPixels', 'salvage', 'onWarning', 'module'];
const DEFAULT_MAX_PIXELS = 2 ** 27;

function checkDecodable(header: JpegHeader, fileBytes: number, maxPixels: number): void {
  const { width, height, precision, process, entropyCoding, components } = header;
  const kinds = [
    ...(entropyCoding === 'arithmetic' ? ['arithmetic-coded'] : []),
    ...(process === 'lossless' || process === 'hierarchical' ? [process] : []),
  ];
  if (kinds.length > 0) throw new CodecError('unsupported', `${kinds.join(' ')} JPEG is not supported`);
  if (precision !== 8 && precision !== 12) {
    throw new CodecError('unsupported', `the JPEG file has ${precision}-bit samples; only 8 and 12 are supported`);
  }
  if (header.colorModel === 'unknown') {
    const message = `the JPEG file has ${components.length} components; only 1, 3 and 4 are supported`;
    throw new CodecError('unsupported', message);
  }
  if (width * height > maxPixels) {
    const message = `the JPEG picture is ${width}×${height}, past the limit of ${maxPixels} pixels (maxPixels)`;
    throw new CodecError('limit-exceeded', message);
  }
  if (fileBytes > MAX_FILE_BYTES) {
    throw new CodecError('limit-exceeded', `the JPEG file has ${fileBytes} bytes; the limit is ${MAX_FILE_BYTES}`);
  }
}

/** Decodes a JPEG file: baseline, extended or progressive, of 8 or 12 bits. Sensor counts come back as counts. */
export async function decodeJpeg(input: Uint8Array | ArrayBuffer, options: JpegDecodeOptions = {}): Promise<Frame> {
  checkOption.object('options', options, OPTION_KEYS);
  const { onWarning } = options;
  const format =
    options.format === undefined ? undefined : checkOption.choice('format', options.format, OUTPUT_FORMATS);
  const applyOrientation = checkOption.boolean('applyOrientation', options.applyOrientation ?? true);
  const maxPixels = checkOption.number('maxPixels', options.maxPixels ?? DEFAULT_MAX_PIXELS, 1, Infinity);
  const salvage = checkOption.boolean('salvage', options.salvage ?? false);
  if (onWarning !== undefined && typeof onWarning !== 'function')
    checkOption.fail('onWarning', onWarning, 'a function');

  return withDecoder(options.module, (instance) => {
    const bytes = toBytes('bytes', input);
    const header = readJpegHeader(bytes);
    checkDecodable(header, bytes.length, maxPixels);
    const orientation = applyOrientation ? header.orientation : 1;
    const decoder = new PictureDecoder(instance, bytes, header, { format, orientation, salvage });
    const frame = decoder.decode();
    for (const warning of decoder.warnings) onWarning?.(warning);
    return frame;
  });
}
