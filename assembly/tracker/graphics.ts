// Tells burnt-in graphics from things seen through the lens. A lens spreads every edge over a few pixels; text and
// reticles, added afterwards, jump in one, and are made of strokes.
import { Level, Pyramid } from './pyramid';
import { Sighting } from './sighting';

/** The share of its whole contrast that a drawn edge covers in one pixel, even after compression. */
const CRISP_STEP: f64 = 0.7;
const MARGIN = 2;

/** Whether the pixels on the spot's side of `middle` form a full, convex, compact shape. */
function isSolid(level: Level, left: i32, top: i32, right: i32, bottom: i32, middle: i32, polarity: i32): bool {
  let area = 0;
  let edges = 0;
  let firstX = right;
  let firstY = bottom;
  let lastX = left;
  let lastY = top;
  for (let y = top; y < bottom; y++) {
    for (let x = left; x < right; x++) {
      if (polarity * (level.sample(x, y) - middle) <= 0) continue;
      area++;
      edges += <i32>(polarity * (level.sample(x + 1, y) - middle) <= 0);
      edges += <i32>(polarity * (level.sample(x, y + 1) - middle) <= 0);
      firstX = min(firstX, x);
      firstY = min(firstY, y);
      lastX = max(lastX, x);
      lastY = y;
    }
  }
  const width = lastX + 1 - firstX;
  const height = lastY + 1 - firstY;
  // Each row and each column leaves a convex shape once.
  const isConvex = 6 * edges <= 7 * (width + height);
  return isConvex && 20 * area >= 11 * width * height && max(width, height) <= 3 * min(width, height);
}

/** Sets the spot's `isCrisp` and `looksDrawn`. */
export function judgeEdges(pyramid: Pyramid, spot: Sighting): void {
  const level = pyramid.level(0);
  const left = max(0, <i32>(spot.x - spot.width / 2) - MARGIN);
  const top = max(0, <i32>(spot.y - spot.height / 2) - MARGIN);
  const right = min(level.width - 1, <i32>(spot.x + spot.width / 2) + MARGIN);
  const bottom = min(level.height - 1, <i32>(spot.y + spot.height / 2) + MARGIN);
  let darkest = 0xffff;
  let brightest = 0;
  let steepest = 0;
  for (let y = top; y < bottom; y++) {
    for (let x = left; x < right; x++) {
      const value = level.sample(x, y);
      darkest = min(darkest, value);
      brightest = max(brightest, value);
      steepest = max(steepest, max(abs(level.sample(x + 1, y) - value), abs(level.sample(x, y + 1) - value)));
    }
  }
  if (steepest < CRISP_STEP * <f64>(brightest - darkest)) return;
  spot.looksDrawn = !isSolid(level, left, top, right, bottom, (darkest + brightest) / 2, spot.kind);
  // Solid marks and dead pixels lie at the ends of the scene's range, or beyond.
  const isExtreme = brightest > pyramid.darkest + 0.9 * pyramid.span || darkest < pyramid.darkest + 0.1 * pyramid.span;
  spot.isCrisp = spot.looksDrawn || isExtreme;
}
