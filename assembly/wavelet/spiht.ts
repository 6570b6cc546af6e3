// Said and Pearlman's set partitioning in hierarchical trees (IEEE Trans. CSVT 6(3), 1996), as a baseline, in its
// arithmetic-coded form: the lists hold 2×2 blocks, and the open decisions of a block are coded jointly, with a model
// for each state of the block. A joint symbol is coded as its bits, each modelled by the ones before it.
import {
  allocate,
  Band,
  bandAt,
  bandNumbered,
  bandOf,
  codedBandCount,
  componentCount,
  LEVELS,
  LL,
  rowOfNode,
} from './layout';
import { codeLearning, exhausted, isEncoding, LEARNING_BYTES, resetLearning } from './range-coder';
import { addSignificant, magnitudeAt, plane, refine, signAt } from './significant';
import { descendantsAt, firstChild } from './trees';

/** A list item: a block, by the index of its top left node, and a bit for each of its nodes that is listed. */
@unmanaged
class Item {
  first: u32;
  nodes: u16;
  /** In the list of sets. Type A: each node stands for its descendants. Type B: the block's descendants as one. */
  isTypeB: bool;
  /** Whether the item is known to hold something significant in the plane that made it. */
  owes: bool;
}

const ITEM_BYTES: usize = 8;

/** Kinds of joint symbol. Each has models for 4 counts of open nodes × 16 prefixes. */
const OLD_PIXELS = 0;
const OFFSPRING = 1;
const LEAF_OFFSPRING = 2;
const OLD_SETS = 3;
const NEW_SETS = 4;
const MODELS_PER_KIND = 64;
/** Then come four models for sets of type B, and one for signs. */
const TYPE_B_MODELS = 5 * MODELS_PER_KIND;
const SIGN_MODEL = TYPE_B_MODELS + 4;

let models: usize = 0;
/** The lists of insignificant pixels and of insignificant sets. */
let pixels: usize = 0;
let pixelsEnd: usize = 0;
let sets: usize = 0;
let setsEnd: usize = 0;
let listBytes: usize = 0;
let mostPixelBytes: usize = 0;
let mostSetBytes: usize = 0;

export function allocateSpiht(): void {
  let blocks: usize = 0;
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    blocks += ((band.columns + 1) >> 1) * ((band.rows + 1) >> 1);
  }
  // A block is listed once as pixels, and once as a set of each type.
  listBytes = 3 * blocks * ITEM_BYTES;
  models = allocate((SIGN_MODEL + 1) * LEARNING_BYTES);
  pixels = allocate(listBytes);
  sets = pixels + blocks * ITEM_BYTES;
}

export function unusedSpihtBytes(): f64 {
  return <f64>(listBytes - mostPixelBytes - mostSetBytes);
}


@inline
function writeItem(at: usize, first: u32, nodes: u32, isTypeB: bool, owes: bool): usize {
  const item = changetype<Item>(at);
  item.first = first;
  item.nodes = <u16>nodes;
  item.isTypeB = isTypeB;
  item.owes = owes;
  return at + ITEM_BYTES;
}

/** The nodes of the block at (x, y) that lie inside `width` × `height`. */
@inline
function nodesInside(x: u32, y: u32, width: u32, height: u32): u32 {
  return (u32(x < width) + 2 * u32(x + 1 < width)) * (u32(y < height) + 4 * u32(y + 1 < height));
}


@inline
function nodeOf(band: Band, first: u32, place: u32): u32 {
  return first + (place & 1) + (place >> 1) * band.pitch;
}

/** In a block of the low band the top left node has no descendants; the others head the HL, LH and HH trees. */
export function startSpiht(): void {
  resetLearning(models, SIGN_MODEL + 1);
  pixelsEnd = pixels;
  setsEnd = sets;
  mostPixelBytes = mostSetBytes = 0;
  for (let component = 0; component < componentCount; component++) {
    const band = bandAt(component, LEVELS, LL);
    for (let y: u32 = 0; y < band.rows; y += 2) {
      for (let x: u32 = 0; x < band.columns; x += 2) {
        const first = band.start + y * band.pitch + x;
        pixelsEnd = writeItem(pixelsEnd, first, nodesInside(x, y, band.width, band.height), false, false);
        setsEnd = writeItem(setsEnd, first, 0b1110, false, false);
      }
    }
  }
}


@inline
function jointModels(kind: i32, nodes: u32): usize {
  return models + LEARNING_BYTES * (kind * MODELS_PER_KIND + 16 * (popcnt(nodes) - 1));
}

/** Tests the listed pixels of a block, and returns those that are still insignificant. */
function codePixels<Side>(band: Band, first: u32, nodes: u32, kind: i32): u32 {
  if (plane < band.floor) return 0;
  const joint = jointModels(kind, nodes);
  for (let rest = nodes, prefix: u32 = 1; rest; rest &= rest - 1) {
    const index = nodeOf(band, first, ctz(rest));
    const bit = codeLearning<Side>(joint + prefix * LEARNING_BYTES, u32(magnitudeAt<Side>(index) >> plane != 0));
    prefix = 2 * prefix + bit;
    if (!bit) continue;
    addSignificant<Side>(index, codeLearning<Side>(models + SIGN_MODEL * LEARNING_BYTES, signAt<Side>(index)));
    nodes ^= rest & -rest;
  }
  return nodes;
}

/** The encoder's `or` of a block's descendants, and with `withBlock` of its own magnitudes. */
function bitsBelow<Side>(band: Band, first: u32, withBlock: bool): u32 {
  let bits: u32 = 0;
  for (let place: u32 = 0; isEncoding<Side>() && place < 4; place++) {
    const index = nodeOf(band, first, place);
    bits |= descendantsAt<Side>(index) | (withBlock ? magnitudeAt<Side>(index) : 0);
  }
  return bits;
}

/** Codes the offspring at (x, y) of a significant set of type A, and lists what lies below them as type B. */
function splitSet<Side>(band: Band, x: u32, y: u32): void {
  const first = band.start + y * band.pitch + x;
  const nodes = nodesInside(x, y, band.width, band.height);
  const left = nodes ? codePixels<Side>(band, first, nodes, band.child ? OFFSPRING : LEAF_OFFSPRING) : 0;
  if (left) pixelsEnd = writeItem(pixelsEnd, first, left, false, false);
  if (band.child) setsEnd = writeItem(setsEnd, first, nodesInside(x, y, band.columns, band.rows), true, left == nodes);
}

/** Tests the listed sets of a block, and returns those that are still insignificant. */
function codeTypeA<Side>(item: Item): u32 {
  const band = bandOf(item.first);
  const y = rowOfNode(band, item.first);
  const x = item.first - band.start - y * band.pitch;
  const isRoot = band.orientation == LL;
  let nodes: u32 = item.nodes;
  const joint = jointModels(item.owes ? NEW_SETS : OLD_SETS, nodes);
  for (let rest = nodes, prefix: u32 = 1; rest; rest &= rest - 1) {
    const place = ctz(rest);
    const child = isRoot ? bandAt(band.component, LEVELS, place) : changetype<Band>(band.child);
    const bits = isRoot
      ? bitsBelow<Side>(child, firstChild(child, x >> 1, y >> 1), true)
      : descendantsAt<Side>(nodeOf(band, item.first, place));
    const bit = codeLearning<Side>(joint + prefix * LEARNING_BYTES, u32(bits >> plane != 0));
    prefix = 2 * prefix + bit;
    if (!bit) continue;
    if (isRoot) splitSet<Side>(child, x, y);
    else splitSet<Side>(child, 2 * (x + (place & 1)), 2 * (y + (place >> 1)));
    nodes ^= rest & -rest;
  }
  return nodes;
}

/** Tests a set of type B. A significant one goes to the end of the list as sets of type A. */
function codeTypeB<Side>(item: Item, isNew: bool): u32 {
  const band = bandOf(item.first);
  const context = 2 * u32(isNew) + u32(item.owes);
  const truth = u32(bitsBelow<Side>(band, item.first, false) >> plane != 0);
  if (!codeLearning<Side>(models + (TYPE_B_MODELS + context) * LEARNING_BYTES, truth)) return item.nodes;
  setsEnd = writeItem(setsEnd, item.first, item.nodes, false, true);
  return 0;
}

export function codeSpihtPlane<Side>(): void {
  let kept = pixels;
  for (let at = pixels; at < pixelsEnd && !exhausted; at += ITEM_BYTES) {
    const item = changetype<Item>(at);
    const left = codePixels<Side>(bandOf(item.first), item.first, item.nodes, OLD_PIXELS);
    if (left) kept = writeItem(kept, item.first, left, false, false);
  }
  pixelsEnd = kept;

  kept = sets;
  for (let at = sets, oldEnd = setsEnd; at < setsEnd && !exhausted; at += ITEM_BYTES) {
    const item = changetype<Item>(at);
    const left = item.isTypeB ? codeTypeB<Side>(item, at >= oldEnd) : codeTypeA<Side>(item);
    if (left) kept = writeItem(kept, item.first, left, item.isTypeB, false);
  }
  mostPixelBytes = max(mostPixelBytes, pixelsEnd - pixels);
  mostSetBytes = max(mostSetBytes, setsEnd - sets);
  setsEnd = kept;
  refine<Side>();
}
