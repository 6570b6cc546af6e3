/** The sender's buffer: each frame is poured in whole, and the link drains a frame's share before the next. */
@unmanaged
export class Bucket {
  size: f64;
  share: f64;
  fill: f64;
  /** The fewest bits of a key frame, which may be asked for at any time. */
  leastKeyBits: f64;

  /** The most bits that the next frame may have. A buffer that has just shrunk empties by degrees. */
  roomFor(isKey: bool): f64 {
    const reserve = isKey ? 0 : max<f64>(0, this.leastKeyBits - this.share);
    return this.fill > this.size ? 0.7 * this.share : this.size - this.fill - reserve;
  }

  /** How many more bits a frame needs for the link never to be idle. */
  shortfallOf(bits: f64): f64 {
    return this.share - this.fill - bits;
  }

  pour(bits: f64): void {
    this.fill = max<f64>(0, this.fill + bits - this.share);
  }
}
