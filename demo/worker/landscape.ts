// Mountains and forest, with detail at every scale.
import { noise } from '../../bindings/cli/scene.js';

type Color = [red: number, green: number, blue: number];

const [ZENITH, HORIZON, CLOUD, SNOW]: Color[] = [[58, 118, 196], [206, 222, 236], [252, 250, 246], [240, 244, 250]]; // prettier-ignore
/** Far to near. Heights are shares of the picture's, lengths are in pixels. */
const RIDGES: { top: number; rise: number; length: number; haze: number; color: Color }[] = [
  { top: 0.4, rise: 0.5, length: 190, haze: 0.2, color: [96, 98, 112] },
  { top: 0.6, rise: 0.3, length: 240, haze: 0.12, color: [70, 100, 82] },
  { top: 0.73, rise: 0.18, length: 300, haze: 0.04, color: [112, 134, 62] },
];
const SNOW_LINE = 0.43;
const TREES = 5000;

const blend = (from: Color, to: Color, share: number): Color =>
  from.map((level, index) => level + (to[index] - level) * Math.max(0, Math.min(1, share))) as Color;

/** From 0 to 1, and near a half on average. */
function fractal(x: number, y: number, octaves: number): number {
  let sum = 0.5;
  // Each octave is turned, which hides the grid.
  for (let weight = 0.5; octaves-- > 0; weight /= 2, [x, y] = [1.6 * x + 1.2 * y + 7, 1.6 * y - 1.2 * x]) {
    sum += weight * (noise(x, y) - 0.5);
  }
  return sum;
}

const topOf = (ridge: number, x: number): number =>
  RIDGES[ridge].top + RIDGES[ridge].rise * (fractal(x / RIDGES[ridge].length, 9.5 * ridge, 7) - 0.5);

function groundColor(ridge: number, x: number, y: number, level: number): Color {
  const { color, haze } = RIDGES[ridge];
  const stretch = [70, 40, 22][ridge];
  const [here, beside] = [0, 1.5].map((step) => fractal((x + step) / 55, (y + step / 2) / stretch + 31 * ridge, 6));
  const base = ridge === 0 ? blend(color, SNOW, 30 * (SNOW_LINE - level + 0.45 * (here - 0.5))) : color;
  const light = 0.92 + [13, 15, 12][ridge] * (here - beside);
  return blend(base.map((value) => value * light) as Color, HORIZON, haze);
}

function plantForest(context: OffscreenCanvasRenderingContext2D): void {
  const { width, height } = context.canvas;
  for (let tree = 0; tree < TREES; tree++) {
    const [x, nearness, shade] = [noise(tree, 1) * width, tree / TREES, noise(tree, 2)];
    const top = topOf(2, x) * height;
    const y = top + 2 + nearness ** 2 * (height + 20 - top);
    if (fractal(x / 130, y / 45, 2) < 0.44) continue;
    const size = (7 + 20 * nearness ** 2) * (0.7 + 0.6 * shade);
    for (const side of [-1, 1]) {
      context.fillStyle = `hsl(${118 + 34 * shade} 32% ${19 + 7 * shade - 6 * side}%)`;
      context.beginPath();
      for (const [across, up] of [[0, 0], [0.3, 0], [0.14, 0.35], [0.22, 0.35], [0, 1]]) context.lineTo(x + side * across * size, y - up * size); // prettier-ignore
      context.fill();
    }
  }
}

export function paintLandscape(context: OffscreenCanvasRenderingContext2D): void {
  const { width, height } = context.canvas;
  const image = context.createImageData(width, height);
  image.data.fill(255);
  for (let x = 0; x < width; x++) {
    const tops = RIDGES.map((_, ridge) => topOf(ridge, x));
    for (let y = 0; y < height; y++) {
      const level = y / height;
      const ridge = tops.findLastIndex((top) => level > top);
      const color =
        ridge < 0
          ? blend(blend(ZENITH, HORIZON, 2 * level), CLOUD, 4 * (fractal(x / 210, y / 52, 6) - 0.54))
          : groundColor(ridge, x, y, level);
      image.data.set(color, 4 * (y * width + x));
    }
  }
  context.putImageData(image, 0, 0);
  plantForest(context);
}
