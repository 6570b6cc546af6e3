// JPEG 2000 peers for grey pictures: OpenJPEG and OpenJPH in WebAssembly, and native OpenJPEG.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frame } from '../../bindings/core/frame.js';
import { toPnm } from '../../test/jpeg/encode/corpus.js';

const require = createRequire(import.meta.url);
const quiet = () => ({ print: () => undefined, printErr: () => undefined });

export interface Peer {
  /** Returns a function that encodes the frame to about `bytes`, or losslessly. */
  encoderFor(frame: Frame, bytes: number | 'lossless'): () => Uint8Array;
  decode(file: Uint8Array): Uint8Array;
}

function encodeWith(encoder, { width, height, data }: Frame): Uint8Array {
  const info = { width, height, bitsPerSample: 8, componentCount: 1, isSigned: false, isUsingColorTransform: false };
  encoder.getDecodedBuffer(info).set(data);
  encoder.encode();
  return encoder.getEncodedBuffer().slice();
}

function decodeWith(decoder, file: Uint8Array): Uint8Array {
  decoder.getEncodedBuffer(file.length).set(file);
  decoder.decode();
  return decoder.getDecodedBuffer().slice();
}

export async function openJpegWasm(): Promise<Peer> {
  const library = await require('@cornerstonejs/codec-openjpeg/wasmjs')(quiet());
  const decoder = new library.J2KDecoder();
  return {
    encoderFor(frame, bytes) {
      const encoder = new library.J2KEncoder();
      if (bytes !== 'lossless') {
        encoder.setQuality(false, 1);
        encoder.setCompressionRatio(0, frame.data.length / bytes);
      }
      return () => encodeWith(encoder, frame);
    },
    decode: (file) => decodeWith(decoder, file),
  };
}

/** OpenJPH has no rate control. Its quantiser step is searched for beforehand, and that search is not timed. */
export async function openJphWasm(): Promise<Peer> {
  const library = await require('@cornerstonejs/codec-openjph/wasmjs')(quiet());
  const decoder = new library.HTJ2KDecoder();
  return {
    encoderFor(frame, bytes) {
      const encoder = new library.HTJ2KEncoder();
      if (bytes === 'lossless') encoder.setQuality(true, 0);
      for (let [low, high] = [1e-4, 1]; bytes !== 'lossless' && high > 1.002 * low;) {
        const step = Math.sqrt(low * high);
        encoder.setQuality(false, step);
        if (encodeWith(encoder, frame).length > bytes) low = step;
        else high = step;
      }
      return () => encodeWith(encoder, frame);
    },
    decode: (file) => decodeWith(decoder, file),
  };
}

/** A bare codestream from `opj_compress -I -r`, or a lossless one, and what `opj_decompress` makes of it. */
export function openJpegNative(frame: Frame, bytes: number | 'lossless'): { bytes: number; decoded: Frame } {
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  const [source, coded, decoded] = ['in.pgm', 'out.j2k', 'out.pgm'].map((name) => join(folder, name));
  try {
    writeFileSync(source, toPnm(frame));
    const rate = bytes === 'lossless' ? [] : ['-I', '-r', `${frame.data.byteLength / bytes}`];
    execFileSync('opj_compress', ['-i', source, '-o', coded, ...rate], { stdio: 'ignore' });
    execFileSync('opj_decompress', ['-i', coded, '-o', decoded], { stdio: 'ignore' });
    const file = readFileSync(decoded);
    const samples = Buffer.from(new Uint8Array(file.subarray(-frame.data.byteLength)).buffer);
    const data = frame.format === 'GRAY16' ? new Uint16Array(samples.swap16().buffer) : samples;
    return { bytes: readFileSync(coded).length, decoded: { ...frame, data } };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
