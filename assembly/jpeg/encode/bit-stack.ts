// A bit writer without a branch. WebAssembly cannot swap bytes, so the bits grow downward through memory as one long
// little-endian number: appending is a shift, an or and one unaligned store of the latest 64 bits. `drain` then reverses
// and stuffs the bytes sixteen at a time.

const REVERSE: usize = memory.data<u8>([15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0], 16);

/** Bytes that must exist on both sides of a stack, and past the end of the output. */
export const STACK_MARGIN = 32;


@unmanaged
export class BitStack {
  /** The latest 64 bits, the newest lowest. */
  recent: u64;
  /** The address, in bits, of the newest bit. A stack must therefore lie in the first 512 MB. */
  position: usize;
  /** The address just above the oldest byte. */
  top: usize;
}

/** Stores `recent`, whose newest bit belongs at `position`. */
@inline
export function storeBits(recent: u64, position: usize): void {
  store<u64>(position >> 3, recent << (position & 7));
}

/** Completes the last byte with ones (T.81, F.1.2.3). */
export function padToByte(stack: BitStack): void {
  const missing = <u64>(stack.position & 7);
  stack.recent = (stack.recent << missing) | ((1 << missing) - 1);
  stack.position &= ~7;
  storeBits(stack.recent, stack.position);
}

/** Moves the whole bytes to `output`, with a zero after each 0xFF. Returns the end of the output. */
export function drain(stack: BitStack, output: usize): usize {
  const reverse = v128.load(REVERSE);
  const ones = i8x16.eq(reverse, reverse);
  const bottom = (stack.position + 7) >> 3;
  let next = stack.top;
  while (next > bottom) {
    const bytes = i8x16.swizzle(v128.load(next - 16), reverse);
    v128.store(output, bytes);
    const markers = i8x16.bitmask(i8x16.eq(bytes, ones));
    const left = next - bottom;
    if (markers == 0 && left >= 16) {
      next -= 16;
      output += 16;
      continue;
    }
    const plain = <usize>ctz(markers);
    if (plain >= left) {
      output += left;
      break;
    }
    store<u8>(output + plain, 0, 1);
    next -= plain + 1;
    output += plain + 2;
  }
  // The bits of an unfinished byte live on in `recent`, and the next store puts them back.
  stack.position = stack.top * 8 - (-stack.position & 7);
  return output;
}
