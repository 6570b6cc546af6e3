// Reading bits. The bytes are first copied *backwards*, so that a plain little-endian load gives the next bits in
// order: WebAssembly has no byte swap. The reader's state is then one number, a bit address that counts down, and
// nothing is ever refilled. Bit addresses have 32 bits, so the copy must lie below 512 MiB.

/** Zeros after the last byte. A decoder must look at `hasFailed` before it can have read further than this. */
export const READER_SLACK: usize = 64;

export const REVERSE_BYTES: usize = memory.data<u8>([15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0], 16);

/** The position of the first bit of the byte below `address`. */
@inline
export function positionBelow(address: usize): u32 {
  return 8 * <u32>(address - 8) + 7;
}

/** At least 57 bits from `position` on, the first in the top bit. */
@inline
export function windowAt(position: u32): u64 {
  return load<u64>(position >> 3) << u64(~position & 7);
}

/** Reverses `length` bytes in place. */
export function reverseBytes(start: usize, length: usize): void {
  const reverse = v128.load(REVERSE_BYTES);
  let end = start + length;
  for (; start + 32 <= end; start += 16, end -= 16) {
    const front = v128.load(start);
    v128.store(start, i8x16.swizzle(v128.load(end - 16), reverse));
    v128.store(end - 16, i8x16.swizzle(front, reverse));
  }
  for (; start + 1 < end; start++, end--) {
    const front = load<u8>(start);
    store<u8>(start, load<u8>(end - 1));
    store<u8>(end - 1, front);
  }
}

/** An inner loop keeps `position` in a local, and uses `windowAt`. */
@unmanaged
export class BitReader {
  position: u32;
  /** The position once every bit is taken. */
  end: u32;

  /** Takes over `length` bytes at `start`, and the `READER_SLACK` bytes before them. */
  open(start: usize, length: usize): void {
    reverseBytes(start, length);
    memory.fill(start - READER_SLACK, 0, READER_SLACK);
    this.position = positionBelow(start + length);
    this.end = positionBelow(start);
  }


  @inline get window(): u64 {
    return windowAt(this.position);
  }

  /** `count` is 1 to 32. */
  @inline peek(count: u32): u32 {
    return u32(this.window >> u64(64 - count));
  }


  @inline skip(count: u32): void {
    this.position -= count;
  }

  /** `count` is 1 to 32. */
  @inline read(count: u32): u32 {
    const value = this.peek(count);
    this.skip(count);
    return value;
  }


  @inline readFlag(): bool {
    return this.read(1) != 0;
  }

  /** 1 to 8. */
  @inline get bitsLeftInByte(): u32 {
    return (this.position & 7) + 1;
  }


  @inline get bitsLeft(): i32 {
    return i32(this.position - this.end);
  }

  /** For bits that make no sense. Only zeros follow, so one look at `hasFailed` can serve many reads. */
  @inline fail(): void {
    this.position = this.end - 1;
  }

  /** After `fail`, or after reading past the end. */
  @inline get hasFailed(): bool {
    return this.position < this.end;
  }
}
