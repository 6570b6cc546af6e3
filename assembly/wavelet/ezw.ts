// Shapiro's embedded zerotree wavelet coder (IEEE Trans. Signal Processing 41(12), 1993), as a baseline.
// The dominant pass gives each node outside a zerotree one of four symbols, modelled by whether the parent and the
// node before are significant. The subordinate pass refines magnitudes, largest first.
import {
  allocate,
  allocateNodeStates,
  Band,
  bandAt,
  bandNumbered,
  codedBandCount,
  codedEnd,
  HH,
  HL,
  LEVELS,
  LL,
  nodeCount,
} from './layout';
import { codeLearning, exhausted, isEncoding, LEARNING_BYTES, resetLearning } from './range-coder';
import {
  addSignificant,
  entries,
  Entry,
  ENTRY_BYTES,
  magnitudeAt,
  olderEnd,
  plane,
  refine,
  signAt,
} from './significant';
import { descendantsAt } from './trees';

/** A node's flags. `BRANCHES`: this pass goes on to its children. */
const SIGNIFICANT: u32 = 1;
const BRANCHES: u32 = 2;

/** A symbol is up to two decisions: significant or not, then the sign, or isolated zero against zerotree root. */
const IS_SIGNIFICANT: usize = 0;
const IS_NEGATIVE: usize = LEARNING_BYTES;
const IS_ISOLATED: usize = 2 * LEARNING_BYTES;
const IS_STILL_ISOLATED: usize = 3 * LEARNING_BYTES;
const CONTEXT_BYTES: usize = 4 * LEARNING_BYTES;
/** Four contexts for nodes with children, four for leaves. */
const MODEL_COUNT: usize = 4 * 8;

let flags: usize = 0;
let models: usize = 0;
let sortSpace: usize = 0;
/** The most of `sortSpace` that was used. */
let sortBytes: usize = 0;

export function allocateEzw<Side>(): void {
  models = allocate(MODEL_COUNT * LEARNING_BYTES);
  flags = allocateNodeStates<Side>(1);
  sortSpace = allocate(<u64>nodeCount * ENTRY_BYTES);
}

export function unusedEzwBytes(): f64 {
  return <f64>nodeCount * ENTRY_BYTES - sortBytes;
}

export function startEzw(): void {
  memory.fill(flags, 0, codedEnd);
  resetLearning(models, MODEL_COUNT);
  sortBytes = 0;
}

/** A bit for each plane in which a descendant becomes significant. A low band node has three children. */
function planesBelow<Side>(band: Band, index: u32): u32 {
  if (!isEncoding<Side>() || band.orientation != LL) return descendantsAt<Side>(index);
  let planes: u32 = 0;
  for (let orientation = HL; orientation <= HH; orientation++) {
    const child = index - band.start + bandAt(band.component, LEVELS, orientation).start;
    planes |= descendantsAt<Side>(child) | (u32(magnitudeAt<Side>(child) >> plane == 1) << plane);
  }
  return planes;
}

/** Codes a node's symbol and returns its new flags. A coefficient found earlier counts as zero. */
@inline
function codeSymbol<Side>(band: Band, index: u32, context: usize, canBeSignificant: bool): u32 {
  const known = load<u8>(flags + index) & SIGNIFICANT;
  if (!known && canBeSignificant) {
    if (codeLearning<Side>(context + IS_SIGNIFICANT, u32(magnitudeAt<Side>(index) >> plane != 0))) {
      addSignificant<Side>(index, codeLearning<Side>(context + IS_NEGATIVE, signAt<Side>(index)));
      return SIGNIFICANT | BRANCHES;
    }
  }
  if (band.level == 1) return known;
  const model = context + (known ? IS_STILL_ISOLATED : IS_ISOLATED);
  return known | (BRANCHES * codeLearning<Side>(model, (planesBelow<Side>(band, index) >> plane) & 1));
}

function dominantPass<Side>(band: Band): void {
  const isTop = band.level == LEVELS;
  const parent = bandAt(band.component, isTop ? LEVELS : band.level + 1, isTop ? LL : band.orientation);
  const isRoot = band.orientation == LL;
  if (!isRoot && !parent.awake) return;
  let seen: u32 = 0;
  const shift = u32(!isTop);
  const contexts = models + (band.level == 1 ? 4 * CONTEXT_BYTES : 0);
  for (let y: u32 = 0; y < band.rows && !exhausted; y++) {
    const parents = flags + parent.start + (y >> shift) * parent.pitch;
    const width = y < band.height && plane >= band.floor ? band.width : 0;
    for (let x: u32 = 0, index = band.start + y * band.pitch; x < band.columns; x++, index++) {
      const above: u32 = isRoot ? BRANCHES : load<u8>(parents + (x >> shift));
      if (!(above & BRANCHES)) continue;
      const context = 2 * (above & SIGNIFICANT) + (load<u8>(flags + index - 1) & SIGNIFICANT);
      const state = codeSymbol<Side>(band, index, contexts + context * CONTEXT_BYTES, x < width);
      store<u8>(flags + index, state);
      seen |= state;
    }
  }
  band.awake = (seen & BRANCHES) != 0;
}

/** Clears `BRANCHES`. A band is awake while any of its nodes has it. */
function endDominantPass(): void {
  const kept = i8x16.splat(<i8>SIGNIFICANT);
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    if (!band.awake) continue;
    band.awake = false;
    for (let at = flags + band.start; at < flags + band.end; at += 16) v128.store(at, v128.and(v128.load(at), kept));
  }
}

/** Keeps the list in falling order of known magnitude: among equals so far, those whose new bit is 1 go first. */
function sortByNewBit(): void {
  for (let run = entries; run < olderEnd;) {
    const shared = changetype<Entry>(run).magnitude >> (plane + 1);
    let ones = run;
    let zeros = sortSpace;
    for (; run < olderEnd && changetype<Entry>(run).magnitude >> (plane + 1) == shared; run += ENTRY_BYTES) {
      const bit = (changetype<Entry>(run).magnitude >> plane) & 1;
      const entry = load<u64>(run);
      store<u64>(ones, entry);
      store<u64>(zeros, entry);
      ones += bit * ENTRY_BYTES;
      zeros += (1 - bit) * ENTRY_BYTES;
    }
    memory.copy(ones, sortSpace, zeros - sortSpace);
    sortBytes = max(sortBytes, zeros - sortSpace);
  }
}

/** The subordinate pass that follows one threshold's dominant pass gives the next plane's bits, so it comes first. */
export function codeEzwPlane<Side>(): void {
  refine<Side>();
  if (exhausted) return;
  sortByNewBit();
  for (let number = 0; number < codedBandCount; number++) dominantPass<Side>(bandNumbered(number));
  endDominantPass();
}
