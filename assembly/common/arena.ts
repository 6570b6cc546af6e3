// A module has no allocator: it lays its buffers out once, upward from the end of its constant tables.

const CACHE_LINE: usize = 64;

/** Rounds up to a cache line, so that buffers of different threads never share one. */
@inline
export function alignUp(address: usize): usize {
  return (address + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
}

/** The first address that a module may use. */
export function arenaStart(): usize {
  return alignUp(__heap_base);
}
