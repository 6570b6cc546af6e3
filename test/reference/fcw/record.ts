// A second .fcw decoder, plain and slow, that follows docs/fcw-format.md and shares no code with the library.
import { crc32 } from 'node:zlib';
import { halved } from './bands.js';
import { decodeField } from './field.js';

/** For each format's planes: channels, and log₂ of the subsampling across and down. */
// prettier-ignore
const FORMATS = [
  [[1, 0, 0]], [[1, 0, 0]],
  [[1, 0, 0], [1, 1, 1], [1, 1, 1]], [[1, 0, 0], [1, 1, 0], [1, 1, 0]], [[1, 0, 0], [1, 0, 0], [1, 0, 0]],
  [[1, 0, 0], [2, 1, 1]], [[3, 0, 0]], [[4, 0, 0]], [[4, 0, 0]],
];
const [RGB, BGRA] = [6, 8];

function check(holds: boolean, what: string) {
  if (!holds) throw new Error(`wrong ${what}`);
}

function readHeader(file: Buffer) {
  check(file.toString('latin1', 0, 5) === '\x89FCW\x01', 'signature or version');
  const length = file.readUInt16LE(5);
  check(crc32(file.subarray(0, length - 4)) === file.readUInt32LE(length - 4), 'header checksum');
  const [format, bitDepth, flags] = file.subarray(7);
  let at = 14;
  const fixed = (bytes: number) => file.readUIntLE((at += bytes) - bytes, bytes);
  const varint = (byte = fixed(1)) => (byte < 128 ? byte : byte - 128 + 128 * varint());
  const signed = (folded = varint()) => (folded % 2 ? -(folded + 1) / 2 : folded / 2);

  const components = FORMATS[format].reduce((count, [channels]) => count + channels, 0);
  const fields = Array.from({ length: flags & 8 ? 2 : 1 }, () => ({
    bitPlanes: fixed(1),
    sampleBits: fixed(1),
    means: Array.from({ length: components }, () => signed()),
  }));
  const segments = [];
  for (let total = varint(), start = 0, limit = 256; start < total; start = limit, limit *= 4) {
    const bytes = Math.min(limit, total) - start;
    segments.push({ start, bytes, checksum: fixed(4), top: flags & 8 ? varint() : bytes });
  }
  const regions = [];
  while (at < length - 4) {
    const [tag, size] = [fixed(1), varint()];
    const end = at + size;
    while (tag === 128 && at < end) {
      regions.push({ left: fixed(2), top: fixed(2), right: fixed(2), bottom: fixed(2), boost: fixed(1) });
    }
    at = end;
  }
  const size = { width: file.readUInt16LE(10), height: file.readUInt16LE(12) };
  const coding = { coder: flags & 3, lossless: (flags & 4) > 0, isRgb: format >= RGB };
  return { length, format, bitDepth, ...size, ...coding, fields, segments, regions };
}

function streamsOf(payload: Buffer, segments) {
  const streams = [[], []];
  for (const { start, bytes, checksum, top } of segments) {
    const arrived = payload.subarray(start, start + bytes);
    check(arrived.length < bytes || crc32(arrived) === checksum, 'segment checksum');
    const topsIn = (count: number) => Math.floor((count * top) / bytes);
    arrived.forEach((byte, index) => streams[topsIn(index + 1) > topsIn(index) ? 0 : 1].push(byte));
  }
  return streams.map((stream) => Uint8Array.from(stream));
}

function toChannels([first, second, third, ...alpha]: number[], { format, lossless }) {
  const green = lossless ? first - Math.floor((second + third) / 4) : (first - third) / 3;
  const [red, blue] = lossless
    ? [green + third, green + second]
    : [1, -1].map((sign) => green + (third + sign * second) / 2);
  return format === BGRA ? [blue, green, red, ...alpha] : [red, green, blue, ...alpha];
}

/** The samples of the first record, in the order of a frame with no gaps. `observe` is shown each decision. */
export function decodeRecord(bytes: Uint8Array, observe?) {
  const file = Buffer.from(bytes);
  const header = readHeader(file);
  const streams = streamsOf(file.subarray(header.length), header.segments);
  const count = header.fields.length;
  const planes = FORMATS[header.format].map(([channels, shiftX, shiftY]) => {
    return { channels, shiftX, shiftY, width: halved(header.width, shiftX), height: halved(header.height, shiftY) };
  });
  const fields = header.fields.map((field, parity) => {
    const components = planes.flatMap((plane) => {
      const height = Math.ceil((plane.height - parity) / count);
      return Array(plane.channels).fill({ ...plane, height, shiftY: plane.shiftY + count - 1 });
    });
    return decodeField(streams[parity], header, field, components, observe);
  });

  const samples: number[] = [];
  let first = 0;
  for (const { channels, width, height } of planes) {
    for (let y = 0; y < height; y++) {
      const rows = fields[y % count]
        .slice(first, first + channels)
        .map((component) => component[Math.floor(y / count)]);
      const greatest = 2 ** header.fields[y % count].sampleBits - 1;
      for (let x = 0; x < width; x++) {
        const values = rows.map((row) => row[x]);
        for (const value of header.isRgb ? toChannels(values, header) : values) {
          samples.push(Math.max(0, Math.min(Math.round(value), greatest)));
        }
      }
    }
    first += channels;
  }
  return samples;
}
