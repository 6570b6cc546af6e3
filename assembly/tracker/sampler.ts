// Cuts a patch of floats from the pyramid at any place and scale. Outside the frame, the edge repeats.
import { even32, loadHalves, odd32 } from '../common/simd';
import { loadWords, mix, splat } from './floats';
import { clamp } from './geometry';
import { takeBytes } from './layout';
import { BYTE_SCALE, LEVELS, Pyramid } from './pyramid';

const MAX_COLUMNS = 72;


@inline
function loadBytes(address: usize): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(address))));
}

/** `count` floats from between two rows of samples. */
export function mixRows(to: usize, upper: usize, lower: usize, count: usize, share: f64, hasBytes: bool): void {
  const shares = splat(share);
  const end = to + 4 * count;
  if (hasBytes) {
    const scale = splat(BYTE_SCALE);
    for (; to < end; to += 16, upper += 4, lower += 4) {
      v128.store(to, f32x4.mul(mix(loadBytes(upper), loadBytes(lower), shares), scale));
    }
  } else {
    for (; to < end; to += 16, upper += 8, lower += 8) v128.store(to, mix(loadWords(upper), loadWords(lower), shares));
  }
}

/** Each output lies between the float at one of `addresses` and the next, by one of `shares`. */
export function mixColumns(to: usize, addresses: usize, shares: usize, count: usize): void {
  for (const end = to + 4 * count; to < end; to += 16, addresses += 16, shares += 16) {
    const first = loadHalves(load<u32>(addresses), load<u32>(addresses, 4));
    const second = loadHalves(load<u32>(addresses, 8), load<u32>(addresses, 12));
    v128.store(to, mix(even32(first, second), odd32(first, second), v128.load(shares)));
  }
}


@unmanaged
export class Sampler {
  pyramid: Pyramid;
  private addresses: usize;
  private shares: usize;

  init(pyramid: Pyramid): Sampler {
    this.pyramid = pyramid;
    this.addresses = takeBytes(4 * MAX_COLUMNS);
    this.shares = takeBytes(4 * MAX_COLUMNS);
    return this;
  }

  /** A square of `side` samples, a multiple of four, centred on (x, y). The steps are in pixels. */
  cut(to: usize, side: i32, x: f64, y: f64, stepX: f64, stepY: f64): void {
    let index = 0;
    while (index < LEVELS - 1 && stepX * stepY > <f64>(3 << (2 * index))) index++;
    const level = this.pyramid.level(index);
    const scale = 1.0 / <f64>(1 << index);
    const middle = 0.5 * (side - 1);
    const row = this.pyramid.rowScratch;

    // The last sample is reached from the one before it, so that nothing beyond the frame is ever mixed in.
    const lastX = max(0, level.width - 2);
    const lastY = max(0, level.height - 2);
    let first = 0;
    let last = 0;
    for (let column = 0; column < side; column++) {
      const at = clamp<f64>((x + (column - middle) * stepX) * scale - 0.5, 0, level.width - 1);
      last = min(<i32>at, lastX);
      if (column == 0) first = last;
      store<u32>(this.addresses + 4 * column, row + 4 * (last - first));
      store<f32>(this.shares + 4 * column, <f32>(at - last));
    }
    const left = level.data + (level.hasBytes ? first : 2 * first);
    for (let line = 0; line < side; line++, to += 4 * side) {
      const at = clamp<f64>((y + (line - middle) * stepY) * scale - 0.5, 0, level.height - 1);
      const top = min(<i32>at, lastY);
      const upper = left + top * level.stride;
      mixRows(row, upper, upper + level.stride, last - first + 2, at - top, level.hasBytes);
      mixColumns(to, this.addresses, this.shares, side);
    }
  }
}
