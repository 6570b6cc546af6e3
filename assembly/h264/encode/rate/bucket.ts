/** The sender's buffer: each frame is poured in whole, and the link drains a frame's share before the next. */
@unmanaged
export class Bucket {
  size: f64;
  share: f64;
  fill: f64;
  /** The fewest bits of a key frame, which may be asked for at any time. */
  leastKeyBits: f64;

  /** What is in a buffer that shrinks was meant for the old rate, and takes no longer to leave at the new one. */
  resize(size: f64, share: f64): void {
    if (size < this.size) this.fill *= size / this.size;
    this.size = size;
    this.share = share;
  }

  /** The most bits that the next frame may have. */
  roomFor(isKey: bool): f64 {
    const reserve = isKey ? 0 : max<f64>(0, this.leastKeyBits - this.share);
    return this.size - this.fill - reserve;
  }

  /** How many more bits a frame needs for the link never to be idle. */
  shortfallOf(bits: f64): f64 {
    return this.share - this.fill - bits;
  }

  pour(bits: f64): void {
    this.fill = max<f64>(0, this.fill + bits - this.share);
  }
}
