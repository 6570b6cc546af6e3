
@inline
export function clamp<T>(value: T, least: T, most: T): T {
  return min<T>(max<T>(value, least), most);
}


@inline
export function length(x: f64, y: f64): f64 {
  return sqrt(x * x + y * y);
}

/** A box by its centre. Pixel i spans i to i + 1. */
@unmanaged
export class Box {
  x: f64;
  y: f64;
  width: f64;
  height: f64;

  set(x: f64, y: f64, width: f64, height: f64): void {
    this.x = x;
    this.y = y;
    this.width = width;
    this.height = height;
  }

  copy(from: Box): void {
    this.set(from.x, from.y, from.width, from.height);
  }

  /** The side of a square of the same area. */
  get size(): f64 {
    return sqrt(this.width * this.height);
  }

  contains(x: f64, y: f64, margin: f64): bool {
    return abs(x - this.x) <= this.width / 2 + margin && abs(y - this.y) <= this.height / 2 + margin;
  }

  /** How many times larger the larger of two boxes is. */
  sizeRatio(other: Box): f64 {
    return max(this.size / other.size, other.size / this.size);
  }
}

/** Where between −0.5 and 0.5 the parabola through three values has its peak. */
export function peakOffset(before: f64, at: f64, after: f64): f64 {
  const bend = 2 * at - before - after;
  return bend > 0 ? clamp<f64>((after - before) / (2 * bend), -0.5, 0.5) : 0;
}
