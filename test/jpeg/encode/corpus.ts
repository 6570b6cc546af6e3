// The corpus's pictures as frames, read by the system's FFmpeg.
import { readdirSync } from 'node:fs';
import type { Frame } from '../../../bindings/core/frame.js';
import { corpusPath } from '../../support/environment.js';
import { ffmpegNative } from '../../support/ffmpeg.js';

const PIXEL_FORMATS = { RGB: 'rgb24', GRAY8: 'gray', GRAY16: 'gray16be' };

export function readPicture(path: string, format: keyof typeof PIXEL_FORMATS): Frame {
  const codec = format === 'RGB' ? 'ppm' : 'pgm';
  const { output } = ffmpegNative([
    '-i',
    path,
    '-pix_fmt',
    PIXEL_FORMATS[format],
    '-c:v',
    codec,
    '-f',
    'rawvideo',
    '-',
  ]);
  const [header, width, height] = /^P.\s(\d+)\s(\d+)\s\d+\s/.exec(
    Buffer.from(output.subarray(0, 32)).toString('latin1'),
  );
  const bytes = output.slice(header.length);
  const size = { width: Number(width), height: Number(height) };
  if (format !== 'GRAY16') return { format, ...size, data: bytes };
  Buffer.from(bytes.buffer).swap16();
  return { format, ...size, bitDepth: 14, data: new Uint16Array(bytes.buffer) };
}

export function readFolder(folder: string, format: keyof typeof PIXEL_FORMATS) {
  return readdirSync(corpusPath(folder))
    .sort()
    .map((file) => ({ name: file.replace(/\.\w+$/, ''), frame: readPicture(corpusPath(folder, file), format) }));
}

/** The pixels of each 8-connected part of a mask. */
function partsOf({ width, data }: Frame) {
  const left = new Set([...data.keys()].filter((at) => data[at] > 127));
  const parts: number[][] = [];
  for (const first of left) {
    const part = [first];
    left.delete(first);
    for (const at of part) {
      for (const dy of [-width, 0, width]) {
        for (const dx of [-1, 0, 1]) {
          const inside = (at % width) + dx >= 0 && (at % width) + dx < width;
          if (inside && left.delete(at + dy + dx)) part.push(at + dy + dx);
        }
      }
    }
    parts.push(part);
  }
  return parts;
}

/** The SIRST pictures in grey, each with the masks of its targets. */
export function readSirst() {
  return readFolder('thermal/sirst/images', 'GRAY8').map(({ name, frame }) => {
    const mask = readPicture(corpusPath('thermal/sirst/masks', `${name}_pixels0.png`), 'GRAY8');
    return { name, frame, targets: partsOf(mask) };
  });
}

/** A frame as a binary PGM or PPM file. */
export function toPnm({ format, width, height, data }: Frame) {
  const header = `${format === 'RGB' ? 'P6' : 'P5'}\n${width} ${height}\n${format === 'GRAY16' ? 65535 : 255}\n`;
  const body = Buffer.from(data.slice().buffer);
  return Buffer.concat([Buffer.from(header), format === 'GRAY16' ? body.swap16() : body]);
}
