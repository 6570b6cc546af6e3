/** Writes bits, most significant first, four bytes at a time. It may touch four bytes past the last bit. */
@unmanaged
export class BitWriter {
  /** The last `count` bits wait to be written; the bits above them are stale. */
  private pending: u64;
  private count: u32;
  private position: usize;
  private start: usize;

  begin(start: usize): void {
    this.count = 0;
    this.position = this.start = start;
  }

  /** Goes on at `position`, after bytes that were written from the end of `finish` on. */
  resume(position: usize): void {
    this.count = 0;
    this.position = position;
  }

  /** `length` is at most 32, and `value` has no bit above it. There is no branch to mispredict. */
  @inline
  put(value: u32, length: u32): void {
    const pending = (this.pending << length) | value;
    const count = this.count + length;
    const position = this.position;
    store<u32>(position, bswap<u32>(<u32>(pending >> (count & 31))));
    this.pending = pending;
    this.count = count & 31;
    this.position = position + ((count >> 5) << 2);
  }

  /** `put` as a call, for code where size matters more than speed. */
  write(value: u32, length: u32): void {
    this.put(value, length);
  }

  writeFlag(flag: bool): void {
    this.write(<u32>flag, 1);
  }

  /** Unsigned Exp-Golomb code of a value below 65535. */
  writeUnsigned(value: u32): void {
    this.put(value + 1, 63 - 2 * clz(value + 1));
  }

  /** The same for values whose code may be longer than 32 bits. */
  writeLongUnsigned(value: u32): void {
    const zeros = 31 - clz(value + 1);
    this.put(0, zeros);
    this.put(value + 1, zeros + 1);
  }

  /** Signed Exp-Golomb code. */
  @inline
  writeSigned(value: i32): void {
    this.writeUnsigned(max(2 * value - 1, -2 * value));
  }

  /** Fills the last byte with zeros. */
  align(): void {
    this.write(0, -this.count & 7);
  }

  get bitCount(): u32 {
    return <u32>(this.position - this.start) * 8 + this.count;
  }

  /** Writes the waiting bits, and returns the address after the last byte. */
  finish(): usize {
    this.align();
    store<u32>(this.position, bswap<u32>(<u32>(this.pending << (32 - this.count))));
    return this.position + (this.count >> 3);
  }
}
