// Intra prediction (8.3) of one 4×4 block from the canvas, and the samples around the macroblock that it needs.

export const INTRA_PREDICTION = /* wgsl */ `
// Intra16x16PredMode. Intra4x4PredMode starts the same way.
const VERTICAL = 0;
const HORIZONTAL = 1;
const DC = 2;
const PLANE = 3;

// Takes the left column, the corner and the line above from the picture. What does not exist is never used.
fn loadEdges(macroblock: vec2i, thread: i32) {
  // 16 + 1 + 20 samples of luma, and 8 + 1 + 8 of each chroma plane.
  for (var i = thread; i < 37 + 2 * 17; i += THREADS) {
    let plane = select(0, (i - 20) / 17, i >= 37);
    let size = select(16, 8, plane > 0);
    let along = select(i, (i - 20) % 17, plane > 0) - size;
    let offset = select(vec2i(-1, -1 - along), vec2i(along - 1, -1), along >= 0);
    let at = size * macroblock + offset;
    let byte = select(at.x, 2 * at.x + plane - 1, plane > 0);
    var sample = 0;
    if (all(at >= vec2i(0)) && byte < 16 * frame.columns) {
      sample = unpackSamples(unfiltered[pictureWord(plane > 0, byte, at.y)])[byte & 3];
    }
    canvas[canvasAt(plane, offset)] = sample;
  }
}

fn fourFrom(at: i32, stride: i32) -> vec4i {
  return vec4i(canvas[at], canvas[at + stride], canvas[at + 2 * stride], canvas[at + 3 * stride]);
}

// The mean of the sums of left and upper samples that are used, each of 2^bits samples.
fn meanOf(sums: vec2i, isUsed: vec2<bool>, bits: u32) -> i32 {
  let used = select(vec2i(0), sums, isUsed);
  let shift = bits + u32(all(isUsed));
  return select(128, (used.x + used.y + (1 << (shift - 1))) >> shift, any(isUsed));
}

// What the four predictions of a whole plane come to in one block.
struct WholePredictions { above: vec4i, left: vec4i, mean: i32, slope: vec2i, start: i32 }

// 8.3.3 and 8.3.4. Takes whether there are macroblocks to the left and above.
fn wholePredictions(block: i32, has: vec2<bool>) -> WholePredictions {
  let plane = planeOf(block);
  let corner = cornerOf(block);
  let half = select(8, 4, plane > 0);
  let firstLeft = canvasAt(plane, vec2i(-1, 0));
  let firstAbove = canvasAt(plane, vec2i(0, -1));
  let above = fourFrom(firstAbove + corner.x, 1);
  let left = fourFrom(firstLeft + CANVAS_STRIDE * corner.y, CANVAS_STRIDE);
  var sums = vec2i(0);
  var gradient = vec2i(0);
  var far: vec2i;
  for (var i = 0; i < half; i++) {
    far = vec2i(canvas[firstAbove + half + i], canvas[firstLeft + CANVAS_STRIDE * (half + i)]);
    gradient += (i + 1) * (far - vec2i(canvas[firstAbove + half - 2 - i], canvas[firstLeft + CANVAS_STRIDE * (half - 2 - i)]));
    sums += far.yx + vec2i(canvas[firstLeft + CANVAS_STRIDE * i], canvas[firstAbove + i]);
  }
  let slope = (select(5, 34, plane > 0) * gradient + 32) >> vec2u(6);
  // Chroma blocks off the diagonal take only the side that they touch, if it is there.
  let touched = has & (corner < corner.yx);
  let chromaMean = meanOf(vec2i(total(left), total(above)), select(has, touched, any(touched)), 2);
  let start = 16 * (far.x + far.y) + dot(slope, corner + 1 - half) + 16;
  return WholePredictions(above, left, select(meanOf(sums, has, 4), chromaMean, plane > 0), slope, start);
}

fn wholeRow(p: WholePredictions, mode: i32, y: i32) -> vec4i {
  let sloped = clip((p.start + p.slope.y * y + p.slope.x * vec4i(0, 1, 2, 3)) >> vec4u(5));
  return select(select(vec4i(select(p.mean, p.left[y], mode == HORIZONTAL)), p.above, mode == VERTICAL), sloped, mode == PLANE);
}

fn predictWhole(p: WholePredictions, mode: i32) -> Block {
  return Block(wholeRow(p, mode, 0), wholeRow(p, mode, 1), wholeRow(p, mode, 2), wholeRow(p, mode, 3));
}

// A sample of the line that tapsOf in bindings/gpu/tables.ts describes, which stops at "last".
fn tap(corner: i32, place: i32, last: i32) -> i32 {
  return canvas[corner + select(min(place, last) - 4, CANVAS_STRIDE * (4 - place), place < 4)];
}

// 8.3.1.2.
fn predictBlock(block: i32, mode: i32, has: vec2<bool>, hasAboveRight: bool) -> Block {
  let corner = canvasAt(0, lumaCorner(block) - 1);
  let last = select(8, 12, hasAboveRight);
  let sums = vec2i(total(fourFrom(corner + CANVAS_STRIDE, CANVAS_STRIDE)), total(fourFrom(corner + 1, 1)));
  let mean = meanOf(sums, has, 2);
  var rows: Block;
  for (var y = 0; y < 4; y++) {
    var row: vec4i;
    for (var x = 0; x < 4; x++) {
      let taps = tables.taps[16 * mode + 4 * y + x];
      row[x] = tap(corner, taps & 15, last) + 2 * tap(corner, (taps >> 4) & 15, last) + tap(corner, taps >> 8, last);
    }
    rows[y] = select((row + 2) >> vec4u(2), vec4i(mean), mode == DC);
  }
  return rows;
}
`;
