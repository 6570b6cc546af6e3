// Generated pictures for the encoder's tests. Only whole-number arithmetic, so that they are the same everywhere.
import { type Frame, packedPlanes, packedSize, type PixelFormat } from '../../../bindings/core/frame.js';
import { Random } from '../../support/random.js';

/** Values from 0 to 65535 that vary at every scale, as scenes do. `roughness` is from 0 (slopes only) to 100. */
export function terrain(width: number, height: number, seed: number, roughness = 50) {
  const random = new Random(seed);
  const sums = new Float64Array(width * height);
  let total = 0;
  for (let cell = 64, weight = 1000; cell >= 1; cell >>= 1, weight = Math.floor((weight * roughness) / 100)) {
    const columns = Math.ceil(width / cell) + 1;
    const grid = Array.from({ length: columns * (Math.ceil(height / cell) + 1) }, () => random.int(0, 65535));
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const [at, dx, dy] = [Math.floor(y / cell) * columns + Math.floor(x / cell), x % cell, y % cell];
        const upper = grid[at] * (cell - dx) + grid[at + 1] * dx;
        const lower = grid[at + columns] * (cell - dx) + grid[at + columns + 1] * dx;
        sums[y * width + x] += (weight * (upper * (cell - dy) + lower * dy)) / (cell * cell);
      }
    }
    total += weight;
  }
  return Uint16Array.from(sums, (sum) => Math.floor(sum / total));
}

/** A packed frame whose every channel is a terrain of its own. */
export function makeFrame(format: PixelFormat, width: number, height: number, bitDepth = 8, roughness = 50): Frame {
  const shape = { format, width, height, bitDepth };
  const bytesPerSample = bitDepth > 8 ? 2 : 1;
  const data = new (bitDepth > 8 ? Uint16Array : Uint8Array)(packedSize(shape) / bytesPerSample);
  let seed = 0;
  for (const plane of packedPlanes(shape)) {
    const channels = plane.bytesPerPixel / bytesPerSample;
    for (let channel = 0; channel < channels; channel++) {
      terrain(plane.width, plane.height, seed++, roughness).forEach((value, index) => {
        data[plane.offset / bytesPerSample + index * channels + channel] = value >> (16 - bitDepth);
      });
    }
  }
  return { ...shape, data };
}

/** Sensor counts within `span` above `offset`, declared as 14 bits. */
export function makeCounts(width: number, height: number, offset: number, span: number, seed = 0): Frame {
  const data = terrain(width, height, seed).map((value) => offset + Math.floor((value * span) / 65535));
  return { format: 'GRAY16', width, height, bitDepth: 14, data };
}

/** The same picture with junk before each plane and after each row. */
export function withGaps(frame: Frame): Frame {
  const bytes = new Uint8Array(frame.data.buffer);
  const planes = packedPlanes(frame);
  const data = new Random(1).bytes(planes.reduce((sum, plane) => sum + 7 + (plane.stride + 5) * plane.height, 0));
  let end = 0;
  const layout = planes.map(({ offset, stride, height }) => {
    const placed = { offset: end + 7, stride: stride + 5 };
    for (let row = 0; row < height; row++) {
      data.set(bytes.subarray(offset + row * stride, offset + (row + 1) * stride), placed.offset + row * placed.stride);
    }
    end = placed.offset + placed.stride * height;
    return placed;
  });
  return { ...frame, data, layout };
}

/** Adds small blurred spots on a jittered grid, `rise` above what is there. Returns the pixels of each. */
export function plantTargets({ width, height, data, format }: Frame, count: number, rise: number, seed: number) {
  const random = new Random(seed);
  const columns = Math.ceil(Math.sqrt(count));
  const [cellWidth, cellHeight] = [Math.floor(width / columns), Math.floor(height / columns)];
  return Array.from({ length: count }, (_, index) => {
    const x = (index % columns) * cellWidth + random.int(6, cellWidth - 7);
    const y = Math.floor(index / columns) * cellHeight + random.int(6, cellHeight - 7);
    const [spreadX, spreadY] = [random.int(1, 12), random.int(1, 8)];
    const mask: number[] = [];
    for (let dy = -4; dy <= 4; dy++) {
      for (let dx = -4; dx <= 4; dx++) {
        const share = Math.max(0, 1 - (dx * dx) / (spreadX + 0.5) - (dy * dy) / (spreadY + 0.5));
        const at = (y + dy) * width + x + dx;
        data[at] = Math.min(format === 'GRAY8' ? 255 : 65535, data[at] + Math.floor(rise * share * share));
        if (share > 0.3) mask.push(at);
      }
    }
    return mask;
  });
}
