// residual_block_cabac (7.3.5.3.3).
import { CATEGORIES, Category, IN_ORDER, sizeOf } from '../cabac-contexts';
import { LAST_8X8, SIGNIFICANT_8X8 } from '../cabac-tables';
import { Cabac, CONTEXT_BYTES } from './cabac';
import { placeLevel } from './scaling';

/** coded_block_flag. The arguments say whether the left and upper neighbours count as coded. */
@inline
export function decodeCodedFlag(cabac: Cabac, category: Category, left: bool, above: bool): bool {
  return cabac.decideAt(cabac.context(85 + 4 * category + <i32>left + 2 * <i32>above)) != 0;
}

/** A bit for each significant coefficient, in scan order. */
@inline
function decodeSignificance(cabac: Cabac, category: Category): u64 {
  const is8x8 = category == Category.Luma8x8;
  const significant = cabac.context(load<u16>(CATEGORIES + 8 * category));
  const last = cabac.context(load<u16>(CATEGORIES + 8 * category, 2));
  const significantSteps = is8x8 ? SIGNIFICANT_8X8 : IN_ORDER;
  const lastSteps = is8x8 ? LAST_8X8 : IN_ORDER;
  const end = sizeOf(category) - 1;
  let mask: u64 = 0;
  let index = 0;
  do {
    if (cabac.decideAt(significant + CONTEXT_BYTES * <i32>load<u8>(significantSteps + index))) {
      if (cabac.decideAt(last + CONTEXT_BYTES * <i32>load<u8>(lastSteps + index))) break;
      mask |= (<u64>1) << index;
    }
  } while (++index < end);
  return mask | ((<u64>1) << index);
}

/** Decodes a block that is known to have levels into `block`, through a table of scaling.ts. Returns how many. */
export function decodeCabacBlock(cabac: Cabac, category: Category, block: usize, scan: usize, shift: i32): i32 {
  let mask = decodeSignificance(cabac, category);
  const count = <i32>popcnt(mask);
  const contexts = cabac.context(load<u16>(CATEGORIES + 8 * category, 4));
  // One more than the levels of ±1 so far, until a larger one comes; and how many larger ones there were.
  let ones = 1;
  let larger = 0;
  do {
    const index = 63 - clz(mask);
    let magnitude = 1;
    if (cabac.decideAt(contexts + CONTEXT_BYTES * ones)) {
      const context = contexts + CONTEXT_BYTES * (5 + larger);
      do magnitude++;
      while (magnitude < 15 && cabac.decideAt(context));
      if (magnitude == 15) magnitude += cabac.bypassExpGolomb(0);
      ones = 0;
      larger += <i32>(larger < 4);
    } else {
      ones += <i32>(<u32>(ones - 1) < 3);
    }
    placeLevel(block, scan + 4 * <usize>index, cabac.withSign(magnitude), shift);
    mask ^= (<u64>1) << index;
  } while (mask);
  return count;
}
