// Netpbm's PBM, PGM and PPM, plain (P1–P3) and binary (P4–P6). A file may hold several pictures.
import { CodecError, describeValue } from '../core/errors.js';
import { bitDepthOf, type Frame, isGray } from '../core/frame.js';
import { asciiBytes, asciiText, type ByteReader, type ByteSink, hasAscii } from './bytes.js';
import { allocateSamples, checkPictureSize, copySamples, pictureFrame, type Samples, swapBytes } from './picture.js';
import type { ReadOptions, Writer } from './video.js';

const [LINE_FEED, CARRIAGE_RETURN, HASH, ZERO] = asciiBytes('\n\r#0');
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 9 && byte <= 13);
const cutOff = (reader: ByteReader): CodecError =>
  new CodecError('truncated', `cut off at byte ${reader.position}, inside a PNM picture`);

/** Consumes bytes for as long as `accepts` does, and returns the one it refused, or undefined at the end. */
async function skipWhile(reader: ByteReader, accepts: (byte: number) => boolean): Promise<number | undefined> {
  for (;;) {
    const bytes = await reader.peek(1);
    let count = 0;
    while (count < bytes.length && accepts(bytes[count])) count++;
    reader.skip(count);
    if (count < bytes.length || count === 0) return bytes.at(count);
  }
}

/** Fills `numbers` from text with comments, and stops just after the last digit. A bitmap's digits need no spaces. */
async function readNumbers(reader: ByteReader, numbers: Samples | number[], max: number, what: string): Promise<void> {
  let count = 0;
  let value = -1;
  let inComment = false;
  const stopper = await skipWhile(reader, (byte) => {
    const digit = byte - ZERO;
    const isDigit = !inComment && digit >= 0 && digit <= 9;
    if (value >= 0 && (!isDigit || max === 1)) {
      numbers[count++] = value;
      value = -1;
      if (count === numbers.length) return false;
    }
    if (isDigit) return (value = Math.max(value, 0) * 10 + digit) <= max;
    inComment = byte === HASH || (inComment && byte !== LINE_FEED && byte !== CARRIAGE_RETURN);
    return inComment || isSpace(byte);
  });
  if (value > max) throw new CodecError('invalid-data', `${what} at byte ${reader.position} is above ${max}`);
  if (value >= 0) numbers[count++] = value;
  if (stopper === undefined && count < numbers.length) throw cutOff(reader);
  if (stopper === undefined || (count === numbers.length && (isSpace(stopper) || stopper === HASH || max === 1)))
    return;
  const found = describeValue(String.fromCharCode(stopper));
  throw new CodecError('invalid-data', `found ${found} at byte ${reader.position}, where ${what} should be`);
}

/** One white-space character ends the header, or two if the header's lines end as on Windows. */
async function skipHeaderEnd(reader: ByteReader, windowsLines: boolean): Promise<void> {
  if ((await reader.peek(1))[0] === HASH)
    await skipWhile(reader, (byte) => byte !== LINE_FEED && byte !== CARRIAGE_RETURN);
  const bytes = await reader.peek(2);
  if (bytes.length < 2) throw cutOff(reader);
  reader.skip(windowsLines && hasAscii(bytes, '\r\n') ? 2 : 1);
}

async function readBinary(reader: ByteReader, samples: Samples, maxval: number): Promise<void> {
  if ((await reader.read(new Uint8Array(samples.buffer))) < samples.byteLength) throw cutOff(reader);
  swapBytes(samples);
  const excess = maxval === 0xff || maxval === 0xffff ? undefined : samples.find((sample) => sample > maxval);
  if (excess) throw new CodecError('invalid-data', `a sample is ${excess}, above the header's maxval of ${maxval}`);
}

async function readBitmap(reader: ByteReader, samples: Samples, width: number): Promise<void> {
  const row = new Uint8Array(Math.ceil(width / 8));
  for (let start = 0; start < samples.length; start += width) {
    if ((await reader.read(row)) < row.length) throw cutOff(reader);
    for (let x = 0; x < width; x++) samples[start + x] = (row[x >> 3] >> (7 - (x & 7))) & 1;
  }
}

async function readPicture(reader: ByteReader, options: ReadOptions): Promise<Frame> {
  const head = await reader.peek(4);
  const type = head[1] - ZERO;
  const windowsLines = hasAscii(head, '\r\n', 2);
  reader.skip(2);
  const isBitmap = type % 3 === 1;
  const fields = isBitmap ? [0, 0] : [0, 0, 0];
  await readNumbers(reader, fields, 2 ** 31, 'a number of the PNM header');
  const [width, height, maxval = 1] = fields;
  checkPictureSize(width, height, options);
  if (maxval < 1 || maxval > 0xffff) throw new CodecError('invalid-data', `maxval is ${maxval}; it must be 1 to 65535`);

  const samples = allocateSamples(width * height * (type % 3 === 0 ? 3 : 1), maxval);
  if (type <= 3) {
    await readNumbers(reader, samples, maxval, 'a sample');
  } else {
    await skipHeaderEnd(reader, windowsLines);
    await (isBitmap ? readBitmap(reader, samples, width) : readBinary(reader, samples, maxval));
  }
  // In a bitmap, 1 is black.
  return pictureFrame(width, height, isBitmap ? samples.map((bit) => 1 - bit) : samples, maxval);
}

export async function* readPnm(reader: ByteReader, options: ReadOptions): AsyncGenerator<Frame, void> {
  if (hasAscii(await reader.peek(3), BYTE_ORDER_MARK)) reader.skip(BYTE_ORDER_MARK.length);
  do {
    yield await readPicture(reader, options);
    if ((await skipWhile(reader, isSpace)) === undefined) return;
  } while (/^P[1-6]/.test(asciiText((await reader.peek(2)).subarray(0, 2))));
  options.onWarning(`what follows the picture, from byte ${reader.position}, is ignored`);
}

/** Takes grey or `RGB` frames. Their values are kept, and the depth sets maxval. */
export function pnmWriter(sink: ByteSink): Writer<Frame> {
  return {
    async write(frame) {
      const maxval = (1 << bitDepthOf(frame)) - 1;
      await sink.append(
        asciiBytes(`${isGray(frame.format) ? 'P5' : 'P6'}\n${frame.width} ${frame.height}\n${maxval}\n`),
      );
      await sink.append(swapBytes(copySamples(frame)));
    },
  };
}
