import { toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import type { Frame } from '../../core/frame.js';
import type { Picture } from '../container/header.js';
import { readFirstHeader } from '../container/read-header.js';
import { delimitRecord, describeFlaw } from '../container/splitter.js';
import { StillEngine } from '../engine.js';
import { DecoderEngine, decoderModule } from './engine.js';
import { checkPixels, READ_KEYS, resolveReadOptions, type WaveletReadOptions } from './options.js';

export interface WaveletDecodeOptions extends WaveletReadOptions {
  /** If a checksum fails, decode what came before it, with a warning, in place of an error. Default: false. */
  salvage?: boolean;
  /** The decoder's `.wasm`, precompiled, for hosts that forbid compiling at run time. */
  module?: WebAssembly.Module;
}

/** What a record says about its picture. */
export interface WaveletHeader extends Picture {
  /** The shortest prefix that decodes. */
  headerBytes: number;
  /** The whole record, header included. In a sequence the next one starts there. */
  recordBytes: number;
}

export const stillDecoder = /* @__PURE__ */ new StillEngine(decoderModule, DecoderEngine);

/** Reads the header of the `.fcw` record that `input` starts with. The first 4096 bytes are always enough. */
export function readWaveletHeader(input: Uint8Array | ArrayBuffer): WaveletHeader {
  const { picture, headerBytes, payloadBytes } = readFirstHeader(toBytes('bytes', input));
  return { ...picture, headerBytes, recordBytes: headerBytes + payloadBytes };
}

/** Decodes a `.fcw` picture, or any prefix of one past its header, to the pixel format that it was encoded from. */
export async function decodeWavelet(
  input: Uint8Array | ArrayBuffer,
  options: WaveletDecodeOptions = {},
): Promise<Frame> {
  checkOption.object('options', options, [...READ_KEYS, 'salvage', 'module']);
  const settings = resolveReadOptions(options);
  const salvage = checkOption.boolean('salvage', options.salvage ?? false);
  const bytes = toBytes('bytes', input);
  const header = readFirstHeader(bytes);
  checkPixels(header.picture, settings);
  const record = delimitRecord(bytes, header, true);
  if (record.flaw === 'damaged' && !salvage)
    throw new CodecError('invalid-data', `the .fcw picture ${describeFlaw(record)}`);
  if (record.flaw) settings.warn(`the .fcw picture ${describeFlaw(record)}`);
  if (record.span < bytes.length) {
    settings.warn(`${bytes.length - record.span} bytes follow the first picture; WaveletDecoder reads sequences`);
  }
  const [frame] = await stillDecoder.lend(options.module, (engine) =>
    engine.ring.push((slot, index) => {
      // The caller may have transferred the buffer meanwhile.
      toBytes('bytes', input);
      return engine.start(record, settings.halvings, slot, index);
    }),
  );
  return frame;
}
