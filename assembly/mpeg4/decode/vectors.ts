// Motion vectors: their codes (7.6.3) and their prediction in P-VOPs (7.6.5). A vector is two signed 16-bit halves.
import { lookUp, VECTOR_MAGNITUDE } from './codes';
import { bits, Kind, layer, Macroblock, MACROBLOCK_BYTES, neighbour, vop } from './state';


@inline
export function vectorOf(x: i32, y: i32): u32 {
  return (x & 0xffff) | (y << 16);
}


@inline
export function xOf(vector: u32): i32 {
  return <i16>vector;
}


@inline
export function yOf(vector: u32): i32 {
  return (<i32>vector) >> 16;
}

/** `entry` is for the code at the top of `window`. No branches: whether a difference is zero cannot be foreseen. */
@inline
function component(predicted: i32, fcode: u32, window: u64, entry: u32): i32 {
  const magnitude: i32 = entry >> 8;
  const isCoded = -i32(magnitude != 0);
  // The sign bit, then fcode − 1 bits of residual.
  const tail = window << u64(entry);
  const sign = i32((<i64>tail) >> 63);
  const residual = i32(tail >> u64(64 - fcode)) & ((1 << (fcode - 1)) - 1);
  const size = (((magnitude - 1) << (fcode - 1)) + residual + 1) & isCoded;
  // The range is ±(16 << fcode), and wraps.
  const spareBits: i32 = 27 - fcode;
  return ((predicted + ((size ^ sign) - sign)) << spareBits) >> spareBits;
}


@inline
function componentBits(entry: u32, fcode: u32): u32 {
  return (entry & 0xff) + select<u32>(fcode, 0, entry > 0xff);
}

/** A component takes up to 19 bits, so one window holds both. */
export function readVector(predicted: u32, fcode: u32): u32 {
  const xWindow = bits.window;
  const xEntry = lookUp(VECTOR_MAGNITUDE, xWindow);
  const xBits = componentBits(xEntry, fcode);
  const yWindow = xWindow << xBits;
  const yEntry = lookUp(VECTOR_MAGNITUDE, yWindow);
  if (xEntry && yEntry) bits.skip(xBits + componentBits(yEntry, fcode));
  else bits.fail();
  return vectorOf(component(xOf(predicted), fcode, xWindow, xEntry), component(yOf(predicted), fcode, yWindow, yEntry));
}


@inline
function median(first: u32, second: u32, third: u32): u32 {
  const a = i32x4.splat(first);
  const b = i32x4.splat(second);
  return i32x4.extract_lane(i16x8.max_s(i16x8.min_s(a, b), i16x8.min_s(i16x8.max_s(a, b), i32x4.splat(third))), 0);
}


@inline
export function setVectors(macroblock: Macroblock, vector: u32): void {
  v128.store(changetype<usize>(macroblock), i32x4.splat(vector));
}

/** All ones for a macroblock that may predict this one. */
@inline
function presence(macroblock: Macroblock): i32 {
  return -i32(macroblock.packet == vop.packet);
}

/** An absent candidate counts as zero, unless two are absent: then the third is the prediction. */
@inline
export function readVectors(macroblock: Macroblock): void {
  const left = neighbour(macroblock, -MACROBLOCK_BYTES);
  const above = neighbour(macroblock, -layer.macroblockStride);
  const aboveRight = neighbour(above, MACROBLOCK_BYTES);
  const hasLeft = presence(left);
  const hasAbove = presence(above);
  const hasAboveRight = presence(aboveRight);
  const fcode = vop.forwardFcode;

  const a = left.vector1 & hasLeft;
  const b = above.vector2 & hasAbove;
  const c = aboveRight.vector2 & hasAboveRight;
  // In a picture one macroblock wide, libavcodec takes the median of the one above and two zeros.
  const takesMedian = hasLeft + hasAbove + hasAboveRight < -1 || (layer.isFromLibavcodec && layer.columns == 1);
  const first = readVector(takesMedian ? median(a, b, c) : a | b | c, fcode);
  setVectors(macroblock, first);
  if (macroblock.kind != Kind.Inter4V) return;

  const second = readVector(hasAbove | hasAboveRight ? median(first, above.vector3 & hasAbove, c) : first, fcode);
  const third = readVector(median(left.vector3 & hasLeft, first, second), fcode);
  // libavcodec clears the absent candidate where it is stored, and B-VOPs' direct mode then finds it so.
  if (layer.isFromLibavcodec) left.vector3 &= hasLeft;
  macroblock.vector1 = second;
  macroblock.vector2 = third;
  macroblock.vector3 = readVector(median(third, first, second), fcode);
}
