// Rate-distortion quantisation: of the ways to lower or drop a block's levels, finds the one with the least
// squared error (in steps) + price × bits. Within one size all levels cost the same, so a level is worth lowering
// only when it is a power of two.
import { ZIGZAG } from '../../common/zigzag';
import { COSTS } from './huffman';
import { sizeOf } from './lookups';

/** The cheapest way found to code the block up to and including one level. */
@unmanaged
class Path {
  /** In bits, against leaving all those levels zero. */
  cost: f32;
  /** The place after this level in the zigzag sequence. */
  next: usize;
  /** The levels kept. */
  mask: u64;
}

const PATH_BYTES = 16;

/** Thins the levels that `mask` marks. Returns the new mask; levels outside it keep their values but do not count. `scratch` holds 64 paths. */
export function thinBlock(
  coefficients: usize,
  quantiser: usize,
  book: usize,
  levels: usize,
  mask: u64,
  price: f32,
  scratch: usize,
): u64 {
  const bitsPerError: f32 = 1 / price;
  // The paths still in the running, as a stack whose costs rise toward the top.
  let top = scratch;
  changetype<Path>(top).cost = 0;
  changetype<Path>(top).next = 1;
  changetype<Path>(top).mask = 0;

  for (; mask; mask &= mask - 1) {
    const place = <usize>ctz(mask);
    const index = <usize>load<u8>(place, ZIGZAG);
    const level = <i32>load<i16>(levels + index * 2);
    const exact = abs(<f32>load<i16>(coefficients + index * 2) * load<f32>(quantiser + index * 4));
    let magnitude = abs(level);
    const size = sizeOf(magnitude);
    let costs = book + place * 64 + size * 4;

    // Whether to lower a level hardly depends on the run before it, so the shortest run decides.
    const nearest = costs - changetype<Path>(top).next * 64;
    const saved = load<f32>(nearest, COSTS) - load<f32>(nearest, COSTS - 4);
    const lost: f32 = (2 * (exact - <f32>magnitude) + 1) * bitsPerError;
    const lower = i32(lost < saved) & i32((magnitude & (magnitude - 1)) == 0) & i32(magnitude > 1);
    magnitude -= lower;
    costs -= lower * 4;
    store<i16>(levels + index * 2, select(-magnitude, magnitude, level < 0));

    let best = changetype<Path>(top);
    let cost = best.cost + load<f32>(costs - best.next * 64, COSTS);
    for (let other = top - PATH_BYTES; other >= scratch; other -= PATH_BYTES) {
      const path = changetype<Path>(other);
      const otherCost = path.cost + load<f32>(costs - path.next * 64, COSTS);
      best = select(path, best, otherCost < cost);
      cost = select(otherCost, cost, otherCost < cost);
    }
    const kept = best.mask | (mask & -mask);
    cost -= <f32>magnitude * (2 * exact - <f32>magnitude) * bitsPerError;

    // An earlier path that costs more can only win by a longer run being cheaper, which is rare.
    while (top >= scratch && changetype<Path>(top).cost >= cost) top -= PATH_BYTES;
    top += PATH_BYTES;
    changetype<Path>(top).cost = cost;
    changetype<Path>(top).next = place + 1;
    changetype<Path>(top).mask = kept;
  }

  // The cheapest path is at the bottom; only one that ends on the last coefficient saves the EOB.
  const cheapest = changetype<Path>(scratch);
  const last = changetype<Path>(top);
  return last.next == 64 && last.cost < cheapest.cost + load<f32>(book, COSTS) ? last.mask : cheapest.mask;
}
