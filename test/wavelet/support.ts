import { expect } from 'vitest';
import type { Frame } from '../../bindings/core/frame.js';
import { WaveletDecoder, WaveletEncoder } from '../../bindings/wavelet/index.js';
import { firstDifference } from '../support/bytes.js';

export { picture, randomPicture } from './picture.js';

export const CODERS = ['pswtc', 'ezw', 'spiht'] as const;

export const bytesOf = ({ data }: Frame) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

export function expectSameSamples(actual: Frame, expected: Frame, where = '') {
  expect([actual.format, actual.width, actual.height], where).toEqual([
    expected.format,
    expected.width,
    expected.height,
  ]);
  expect(firstDifference(bytesOf(actual), bytesOf(expected)), where).toBe(-1);
}

/** The samples of a grey frame inside a rectangle, or outside it. */
export function samplesIn(frame: Frame, { x, y, width, height }, inside = true) {
  const holds = (column, row) => column >= x && column < x + width && row >= y && row < y + height;
  return frame.data.filter((_, at) => holds(at % frame.width, Math.floor(at / frame.width)) === inside);
}

export async function encodeSequence(frames: Frame[], options = {}, frameOptions = {}) {
  const encoder = await WaveletEncoder.create({ threads: 1, ...options });
  const packets = [];
  for (const frame of frames) packets.push(...(await encoder.encode(frame, frameOptions)));
  packets.push(...(await encoder.flush()));
  encoder.close();
  return packets;
}

export const fileOf = (packets) => Buffer.concat(packets.map(({ data }) => data));

export async function decodeSequence(file: Uint8Array, options = {}, pieceBytes = file.length) {
  const warnings: string[] = [];
  const decoder = await WaveletDecoder.create({ threads: 1, onWarning: (text) => warnings.push(text), ...options });
  const frames: Frame[] = [];
  try {
    for (let at = 0; at < file.length; at += pieceBytes) {
      frames.push(...(await decoder.decode(file.subarray(at, at + pieceBytes))));
    }
    frames.push(...(await decoder.flush()));
  } finally {
    decoder.close();
  }
  return { frames, warnings };
}

export const refusal = (code: string, message: RegExp) => ({ code, message: expect.stringMatching(message) });
