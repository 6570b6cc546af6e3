// A module has no allocator: it lays its buffers out once, upward from the end of its constant tables.
// In the checked build (build/checked.ts) fences stand between the buffers, and touching one traps.

const CACHE_LINE: usize = 64;
/** Wide enough that a walk down the rows of a small picture cannot step over it. */
export const FENCE_BYTES: usize = ASC_NO_ASSERT ? 0 : 1024;

// build/checked.ts provides these.
declare function shadowBytes(): usize;
declare function forbid(start: usize, bytes: usize): void;
declare function allowArena(): void;

/** Rounds up to a cache line, so that buffers of different threads never share one. */
@inline
export function alignUp(address: usize): usize {
  return (address + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
}

/** The first address that a module may use. */
export function arenaStart(): usize {
  return ASC_NO_ASSERT ? alignUp(__heap_base) : alignUp(__heap_base) + shadowBytes();
}

/** Marks the end of a buffer, and returns where the next may start. */
@inline
export function fence(end: usize): usize {
  if (!ASC_NO_ASSERT) forbid(end, FENCE_BYTES);
  return end + FENCE_BYTES;
}

/** The cache line after a buffer and its fence. An empty buffer has no fence. */
@inline
export function lineAfter(start: usize, bytes: usize): usize {
  return ASC_NO_ASSERT || bytes == 0 ? alignUp(start + bytes) : fence(alignUp(start + bytes));
}

/** Before the arena is laid out again. */
@inline
export function removeFences(): void {
  if (!ASC_NO_ASSERT) allowArena();
}
