import { CodecError } from '../core/errors.js';
import { bitDepthOf, type Frame, packedSize } from '../core/frame.js';
import { asciiBytes, asciiText, type ByteReader, type ByteSink, hasAscii } from './bytes.js';
import { countRecords, cutOffError, packedBytes, readAhead } from './raw.js';
import { describeShape, type FrameSource, type VideoInfo, type Writer } from './video.js';
import { formatY4mHeader, parseY4mHeader } from './y4m-header.js';

const MARKER = 'FRAME\n';
const MAX_LINE_BYTES = 4096;
const LINE_FEED = 0x0a;

/** Drops the rest of a frame's line from the front of `samples`, and returns how many real samples remain there. */
async function dropParameters(reader: ByteReader, samples: Uint8Array, count: number): Promise<number> {
  const lineEnd = samples.subarray(0, count).indexOf(LINE_FEED);
  if (lineEnd >= 0) {
    samples.copyWithin(0, lineEnd + 1, count);
    return count - lineEnd - 1;
  }
  // The line is longer than a whole frame.
  await reader.readLine('a FRAME line', MAX_LINE_BYTES);
  return 0;
}

export async function openY4m(reader: ByteReader, joinsStreams = false): Promise<FrameSource> {
  const line = await reader.readLine('the Y4M header', MAX_LINE_BYTES);
  if (line === undefined) throw new CodecError('truncated', 'cut off inside the Y4M header');
  const { info, hasAlpha } = parseY4mHeader(line);
  const frameBytes = packedSize(info) + (hasAlpha ? info.width * info.height : 0);
  const recordBytes = MARKER.length + frameBytes;

  // Frame parameters are rare, so one read fetches a bare marker with its frame.
  return readAhead({ ...info, ...countRecords(reader, recordBytes) }, recordBytes, async (record, index) => {
    const start = reader.position;
    let length = await reader.read(record);
    if (joinsStreams && length > line.length && hasAscii(record, `${line}\n`)) {
      length -= line.length + 1;
      record.copyWithin(0, line.length + 1);
      length += await reader.read(record.subarray(length));
    }
    const marker = asciiText(record.subarray(0, Math.min(length, MARKER.length)));
    if (length <= 2 && marker.trim() === '') return undefined;
    if (!/^FRAME\s$/.test(marker) && !MARKER.startsWith(marker)) {
      const cause = hasAscii(record, 'YUV4MP') ? 'a second Y4M header stands' : 'the FRAME marker is missing';
      throw new CodecError('invalid-data', `${cause} at byte ${start}, where frame ${index + 1} should start`);
    }
    const samples = record.subarray(MARKER.length);
    let count = Math.max(0, length - MARKER.length);
    if (count > 0 && marker !== MARKER) {
      count = await dropParameters(reader, samples, count);
      count += await reader.read(samples.subarray(count));
    }
    if (count < frameBytes) throw cutOffError(reader, index, `${count} of ${frameBytes} bytes`);
    return samples;
  });
}

/** The first frame decides the shape; `video` gives the rest of the header. */
export function y4mWriter(sink: ByteSink, video: VideoInfo): Writer<Frame> {
  const marker = asciiBytes(MARKER);
  let firstShape: string | undefined;
  return {
    async write(frame) {
      const { format, width, height } = frame;
      // FFmpeg knows grey of only these depths. Counts of any other keep their values in 16 bits.
      const widens = format === 'GRAY16' && ![9, 10, 12].includes(bitDepthOf(frame));
      const shape = { format, width, height, bitDepth: widens ? 16 : bitDepthOf(frame) };
      if (firstShape === undefined) {
        const colorSpace = frame.colorSpace ?? video.colorSpace;
        await sink.append(asciiBytes(formatY4mHeader({ ...video, ...shape, colorSpace })));
        firstShape = describeShape(shape);
      } else if (describeShape(shape) !== firstShape) {
        throw new CodecError('unsupported', `Y4M cannot change from ${firstShape} to ${describeShape(shape)}`);
      }
      await sink.append(marker);
      await sink.append(packedBytes(frame));
    },
  };
}
