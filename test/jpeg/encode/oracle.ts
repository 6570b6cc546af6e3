// Reads the encoder's files with other people's decoders, and measures them.
import { COUNTS_MARKER, parseCountsSegment } from '../../../bindings/jpeg/counts-segment.js';
import { Marker } from '../../../bindings/jpeg/markers.js';
import { countOf } from '../../reference/jpeg-counts.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';

/** The segments up to the scan header. */
export function segmentsOf(file: Uint8Array) {
  const segments: { marker: number; payload: Uint8Array }[] = [];
  for (let at = 2; segments.at(-1)?.marker !== Marker.SOS;) {
    const end = at + 2 + ((file[at + 2] << 8) | file[at + 3]);
    segments.push({ marker: file[at + 1], payload: file.subarray(at + 4, end) });
    at = end;
  }
  return segments;
}

export const payloadsOf = (file: Uint8Array, marker: number) =>
  segmentsOf(file).flatMap((segment) => (segment.marker === marker ? [segment.payload] : []));

/** FFmpeg's probe misses the EOI after a scan with no stuffed byte, libjpeg's too, and it finds the bit rate of a few pixels low. */
export const complaintsIn = (log: string) =>
  log.replace(/.*(EOI missing, emulating|The bitrate parameter.*)/g, '').trim();

/** The samples as the file holds them, 8 or 12 bits, plane after plane. Any complaint from FFmpeg is an error. */
export async function decodePlanes(file: Uint8Array, pixelFormat?: string) {
  const conversion = pixelFormat ? ['-pix_fmt', pixelFormat] : [];
  const args = ['-i', 'in.jpg', ...conversion, '-f', 'rawvideo', 'out'];
  const { output, log } = await ffmpegWasm(args, { 'in.jpg': file });
  if (complaintsIn(log)) throw new Error(log);
  if (file.at(-2) !== 0xff || file.at(-1) !== Marker.EOI) throw new Error('the file has no EOI');
  if (payloadsOf(file, Marker.SOF1).length === 0) return output;
  return new Uint16Array(output.slice().buffer).map((sample) => sample >> 4);
}

/** Grey values, or sensor counts where the file has their mapping. */
export async function decodeGrey(file: Uint8Array) {
  const samples = await decodePlanes(file);
  const [segment] = payloadsOf(file, COUNTS_MARKER);
  if (!segment) return samples;
  const mapping = parseCountsSegment(segment);
  return samples.map((sample) => countOf(sample, mapping));
}

export function errorsOf(a: ArrayLike<number>, b: ArrayLike<number>) {
  if (a.length !== b.length) throw new Error(`${a.length} samples against ${b.length}`);
  let [squares, max] = [0, 0];
  for (let index = 0; index < a.length; index++) {
    squares += (a[index] - b[index]) ** 2;
    max = Math.max(max, Math.abs(a[index] - b[index]));
  }
  return { rms: Math.sqrt(squares / a.length), max };
}

export const psnrOf = (a: ArrayLike<number>, b: ArrayLike<number>) => 20 * Math.log10(255 / errorsOf(a, b).rms);

/** A target's brightest masked pixel, less the mean of the ring 5 pixels wide around its mask. */
export function contrastOf(pixels: ArrayLike<number>, width: number, mask: number[]) {
  const ring = new Set<number>();
  for (const at of mask) {
    for (let dy = -5; dy <= 5; dy++) {
      for (let dx = -5; dx <= 5; dx++) {
        const [x, near] = [(at % width) + dx, at + dy * width + dx];
        if (x >= 0 && x < width && near >= 0 && near < pixels.length) ring.add(near);
      }
    }
  }
  for (const at of mask) ring.delete(at);
  const background = [...ring].reduce((sum, at) => sum + pixels[at], 0) / ring.size;
  return Math.max(...mask.map((at) => pixels[at])) - background;
}
