// The tracker's memory, placed once by `create`:
//
//   | structures and fixed-size buffers (FIXED_BYTES) | planes, which depend on the frame's size | the caller's frames |
import { alignUp, arenaStart } from '../common/arena';

export const FIXED_BYTES: usize = 256 << 10;
/** Kernels work in whole vectors, so they may read and write this far past a row's end. */
const SLACK: usize = 64;

let fixedEnd: usize = 0;
let planesEnd: usize = 0;

export function startLayout(): void {
  fixedEnd = arenaStart();
  planesEnd = fixedEnd + FIXED_BYTES;
}

export function takeBytes(bytes: usize): usize {
  const address = fixedEnd;
  fixedEnd = alignUp(address + bytes);
  if (fixedEnd > arenaStart() + FIXED_BYTES) unreachable();
  return address;
}

export function take<T>(): T {
  return changetype<T>(takeBytes(offsetof<T>()));
}

/** This memory does not exist until `create` has returned. */
export function takePlaneBytes(bytes: usize): usize {
  const address = planesEnd + SLACK;
  planesEnd = alignUp(address + bytes + SLACK);
  return address;
}

export function layoutEnd(): usize {
  return planesEnd;
}

/** A list of structures with a fixed capacity. */
@unmanaged
export class List<T> {
  length: i32;
  capacity: i32;
  private items: usize;

  init(capacity: i32): List<T> {
    this.capacity = capacity;
    this.items = takeBytes(capacity * offsetof<T>());
    return this;
  }


  @inline
  at(index: i32): T {
    return changetype<T>(this.items + index * offsetof<T>());
  }

  /** Appends an item of zeros. */
  add(): T {
    const item = this.at(this.length++);
    memory.fill(changetype<usize>(item), 0, offsetof<T>());
    return item;
  }

  /** The last item takes its place. */
  remove(index: i32): void {
    memory.copy(changetype<usize>(this.at(index)), changetype<usize>(this.at(--this.length)), offsetof<T>());
  }
}
