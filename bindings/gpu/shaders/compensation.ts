// Luma prediction from the half-sample planes, four samples to a word.
import { PLANES } from './interpolate.js';

export const LUMA_COMPENSATION = /* wgsl */ `${PLANES}
fn wordAt(byte: i32) -> u32 {
  let shift = 8 * u32(byte & 3);
  // In two shifts, because one of 32 would wrap to none.
  return (planes[byte >> 2] >> shift) | ((planes[(byte >> 2) + 1] << 1) << (31 - shift));
}

fn meanRow(bytes: vec2i) -> vec4i {
  let a = wordAt(bytes.x);
  let b = wordAt(bytes.y);
  return unpackSamples((a | b) - (((a ^ b) & 0xfefefefe) >> 1));
}

// 8.4.2.2.1: a quarter position is the mean of the half positions on either side. Of the two diagonals through it,
// the standard takes the one with no whole sample at its end.
fn predictLuma(corner: vec2i, vector: vec2i) -> Block {
  let quarters = 4 * corner + vector;
  let low = quarters >> vec2u(1);
  let high = (quarters + 1) >> vec2u(1);
  let ys = select(vec2i(high.y, low.y), vec2i(low.y, high.y), ((low.x + low.y) & 1) != 0);
  let bytes = vec2i(planeByte(vec2i(low.x, ys.x)), planeByte(vec2i(high.x, ys.y)));
  let row = 4 * planeStride();
  return Block(meanRow(bytes), meanRow(bytes + row), meanRow(bytes + 2 * row), meanRow(bytes + 3 * row));
}
`;

export const CHROMA_COMPENSATION = /* wgsl */ `
fn chromaAt(plane: i32, x: i32, y: i32) -> i32 {
  let byte = 2 * clamp(x, 0, 8 * frame.columns - 1) + plane;
  return i32((reference[pictureWord(true, byte, clamp(y, 0, 8 * frame.rows - 1))] >> (8 * u32(byte & 3))) & 255);
}

// 8.4.2.2.2.
fn predictChroma(plane: i32, corner: vec2i, vector: vec2i) -> Block {
  let at = corner + (vector >> vec2u(3));
  let fraction = vector & vec2i(7);
  var rows: Block;
  var above: vec4i;
  for (var row = 0; row <= 4; row++) {
    let y = at.y + row;
    let inner = vec3i(chromaAt(plane, at.x + 1, y), chromaAt(plane, at.x + 2, y), chromaAt(plane, at.x + 3, y));
    let across = (8 - fraction.x) * vec4i(chromaAt(plane, at.x, y), inner)
      + fraction.x * vec4i(inner, chromaAt(plane, at.x + 4, y));
    rows[max(0, row - 1)] = ((8 - fraction.y) * above + fraction.y * across + 32) >> vec4u(6);
    above = across;
  }
  return rows;
}
`;
