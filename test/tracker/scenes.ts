// Generated sequences with a known target: a ground that a camera pans over, a target, and whatever lies on top.
import type { Frame } from '../../bindings/core/frame.js';
import { Random } from '../support/random.js';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

type Pair = [number, number];
type OverTime<Value> = (time: number) => Value;

export interface Scene {
  frames: number;
  /** Grey levels at whole scene coordinates. */
  ground: (x: number, y: number) => number;
  /** The scene coordinates of the picture's corner. */
  camera?: OverTime<Pair>;
  /** The target's centre in the picture, or nothing while it is away. */
  path: OverTime<Pair | undefined>;
  size?: OverTime<Pair>;
  /** A soft spot of this contrast. Without it, the target is an opaque textured block. */
  contrast?: OverTime<number>;
  /** The scene columns of a wall in front of the target. */
  wall?: Pair;
  /** A clock that runs, a caption, corner marks and a centre cross. */
  graphics?: boolean;
  noise?: number;
  /** Turns a grey level into a sensor's 16-bit count. */
  counts?: (level: number, x: number, y: number) => number;
}

export const [WIDTH, HEIGHT] = [320, 256];
const GRAIN = new Random(11).bytes(1 << 16);
const grain = (x: number, y: number, seed: number) =>
  GRAIN[(((y + 31 * seed) & 255) << 8) | ((x + 57 * seed) & 255)] / 255 - 0.5;

function bilinear(at: (x: number, y: number) => number, x: number, y: number) {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const along = (row: number) => at(left, row) + (at(left + 1, row) - at(left, row)) * (x - left);
  const upper = along(top);
  return upper + (along(top + 1) - upper) * (y - top);
}

const clouds = (x: number, y: number, cell: number, seed: number) =>
  bilinear((i, j) => grain(i, j, seed), x / cell, y / cell);

export const sky = (x: number, y: number) => 80 + 0.15 * y + 14 * clouds(x, y, 70, 1);
export const terrain = (x: number, y: number) =>
  120 + 70 * clouds(x, y, 37, 2) + 36 * clouds(x, y, 11, 3) + 16 * clouds(x, y, 4, 4);
export const skyline = (x: number, y: number) => (y < 150 + 50 * clouds(x, 0, 30, 5) ? sky(x, y) : 40 + terrain(x, y));

/** The digits as 3×5 bits. */
const DIGITS = [0x7b6f, 0x2c97, 0x73e7, 0x73cf, 0x5bc9, 0x79cf, 0x79ef, 0x7249, 0x7bef, 0x7bcf];

function drawGraphics(levels: Float32Array, time: number) {
  const fill = (x: number, y: number, width: number, height: number) => {
    for (let row = y; row < y + height; row++) levels.fill(250, row * WIDTH + x, row * WIDTH + x + width);
  };
  const write = (text: string, x: number, y: number) =>
    [...text].forEach((digit, place) => {
      for (let bit = 0; bit < 15; bit++) {
        if ((DIGITS[Number(digit)] << bit) & 0x4000)
          fill(x + 9 * place + 2 * (bit % 3), y + 2 * Math.floor(bit / 3), 2, 2);
      }
    });
  write(String(104500 + time), 240, 10);
  write('20261026', 12, 10);
  write('8', 150, 30);
  for (const x of [60, 240]) for (const y of [50, 204]) fill(x, y, 22, 2);
  for (const x of [60, 260]) for (const y of [50, 184]) fill(x, y, 2, 22);
  fill(WIDTH / 2 - 7, HEIGHT / 2 - 1, 14, 2);
  fill(WIDTH / 2 - 1, HEIGHT / 2 - 7, 2, 14);
}

export function truthOf({ path, size }: Scene, time: number): Box | undefined {
  const centre = path(time);
  const [width, height] = size?.(time) ?? [12, 8];
  return centre && { x: centre[0] - width / 2, y: centre[1] - height / 2, width, height };
}

function drawTarget(levels: Float32Array, box: Box, contrast: number | undefined) {
  for (let y = Math.max(0, Math.floor(box.y - box.height / 2)); y < Math.min(HEIGHT, box.y + 1.5 * box.height); y++) {
    for (let x = Math.max(0, Math.floor(box.x - box.width / 2)); x < Math.min(WIDTH, box.x + 1.5 * box.width); x++) {
      const [u, v] = [(2 * (x + 0.5 - box.x)) / box.width - 1, (2 * (y + 0.5 - box.y)) / box.height - 1];
      if (contrast !== undefined) levels[y * WIDTH + x] += contrast / (1 + (1.3 * (u * u + v * v)) ** 3);
      else if (Math.abs(u) < 1 && Math.abs(v) < 1) levels[y * WIDTH + x] = 120 + 190 * clouds(u + 1, v + 1, 0.35, 6);
    }
  }
}

const GROUND_WIDTH = 1024;
const GROUND_HEIGHT = 512;
const grounds = new Map<Scene['ground'], Float32Array>();

function drawGround(levels: Float32Array, { ground }: Scene, [cameraX, cameraY]: Pair) {
  if (!grounds.has(ground)) {
    const at = (_: unknown, index: number) => ground(index % GROUND_WIDTH, Math.floor(index / GROUND_WIDTH));
    grounds.set(ground, Float32Array.from({ length: GROUND_WIDTH * GROUND_HEIGHT }, at));
  }
  const map = grounds.get(ground);
  const [right, down] = [cameraX % 1, cameraY % 1];
  for (let y = 0; y < HEIGHT; y++) {
    for (let x = 0, at = (Math.floor(cameraY) + y) * GROUND_WIDTH + Math.floor(cameraX); x < WIDTH; x++, at++) {
      const upper = map[at] + (map[at + 1] - map[at]) * right;
      const lower = map[at + GROUND_WIDTH] + (map[at + GROUND_WIDTH + 1] - map[at + GROUND_WIDTH]) * right;
      levels[y * WIDTH + x] = upper + (lower - upper) * down;
    }
  }
}

export function render(scene: Scene): Frame[] {
  const random = new Random(3);
  const levels = new Float32Array(WIDTH * HEIGHT);
  return Array.from({ length: scene.frames }, (_, time) => {
    const camera = scene.camera?.(time) ?? [0, 0];
    drawGround(levels, scene, camera);
    const box = truthOf(scene, time);
    if (box) drawTarget(levels, box, scene.contrast?.(time));
    const [from, to] = (scene.wall ?? [0, 0]).map((column) =>
      Math.max(0, Math.min(WIDTH, Math.round(column - camera[0]))),
    );
    for (let y = 0; y < HEIGHT; y++)
      levels.fill(60 + 20 * clouds(0, y + camera[1], 9, 7), y * WIDTH + from, y * WIDTH + to);
    const noise = (scene.noise ?? 4) / 2 ** 32;
    for (let at = 0; at < levels.length; at++) levels[at] += noise * (random.next() - 2 ** 31);
    if (scene.graphics) drawGraphics(levels, time);
    const { counts } = scene;
    if (!counts) return { format: 'GRAY8', width: WIDTH, height: HEIGHT, data: new Uint8ClampedArray(levels) };
    const data = new Uint16Array(levels.map((level, at) => counts(level, at % WIDTH, at / WIDTH)));
    return { format: 'GRAY16', width: WIDTH, height: HEIGHT, data };
  });
}

const line =
  (x: number, y: number, speedX: number, speedY: number): OverTime<Pair> =>
  (time) => [x + speedX * time, y + speedY * time];
const wander =
  (x: number, y: number): OverTime<Pair> =>
  (time) => [x + 22 * Math.sin(time / 13), y + 9 * Math.sin(time / 7)];
const always =
  <Value>(value: Value) =>
  () =>
    value;

export const SCENES = {
  'a bright spot in the sky': { frames: 50, ground: sky, path: line(40, 60, 3, 1), contrast: always(50) },
  'a dark spot that hovers': { frames: 40, ground: sky, path: always([200, 90]), contrast: always(-40) },
  'a point target': {
    frames: 50,
    ground: sky,
    path: line(280, 200, -2, -1.3),
    size: always([3, 3]),
    contrast: always(70),
  },
  'a spot over terrain, under a pan': {
    frames: 60,
    ground: terrain,
    camera: line(10, 90, 2.3, -0.7),
    path: wander(150, 120),
    contrast: always(70),
  },
  'a spot behind burnt-in graphics': {
    frames: 70,
    ground: skyline,
    camera: line(0, 0, 1.6, 0.2),
    path: line(30, 90, 3.4, 0.4),
    contrast: always(35),
    graphics: true,
  },
  'a spot that grows fourfold': {
    frames: 70,
    ground: sky,
    path: wander(160, 100),
    size: (time) => [8 + time / 3, 6 + time / 4],
    contrast: always(60),
  },
  'a spot that fades from bright to dark': {
    frames: 70,
    ground: skyline,
    path: line(40, 50, 2.5, 0.3),
    contrast: (time) => 52 - 1.5 * time,
  },
  'a spot whose polarity flips': {
    frames: 50,
    ground: terrain,
    path: line(60, 200, 2, -2),
    contrast: (time) => (time < 25 ? 70 : -70),
  },
  'a spot that passes behind a wall': {
    frames: 70,
    ground: skyline,
    path: line(50, 70, 3, 0),
    contrast: always(50),
    wall: [140, 160],
  },
  'a spot under a camera that jerks': {
    frames: 60,
    ground: terrain,
    camera: (time) => [20 + 27 * (time >> 4), 60 - 14 * (time >> 4)],
    path: (time) => [100 + 2 * time - 27 * (time >> 4), 90 + 14 * (time >> 4)],
    contrast: always(70),
  },
  'a spot of 12 counts in a scene of 20,000': {
    frames: 50,
    ground: sky,
    path: line(60, 50, 2, 0.6),
    contrast: always(12),
    noise: 3,
    counts: (level, _x, y) => level + (y > 200 ? 42000 : 22000),
  },
  'a textured object before a fixed camera': {
    frames: 60,
    ground: terrain,
    path: line(50, 170, 2.5, -1),
    size: always([28, 44]),
  },
  'a textured object under a pan': {
    frames: 60,
    ground: terrain,
    camera: line(300, 20, -3.2, 1.1),
    path: wander(120, 140),
    size: always([40, 30]),
    graphics: true,
  },
  'a textured object that comes closer': {
    frames: 80,
    ground: terrain,
    path: line(70, 80, 1.8, 0.9),
    size: (time) => [26 + time / 4, 26 + time / 4],
  },
  'a textured object that passes behind a wall': {
    frames: 80,
    ground: terrain,
    path: line(40, 120, 3, 0),
    size: always([24, 36]),
    wall: [150, 172],
  },
} satisfies Record<string, Scene>;

/** The target is away for frames 25 to 54, and comes back somewhere else. */
const leaveAndReturn: OverTime<Pair | undefined> = (time) =>
  time < 25 ? [60 + 2 * time, 60] : time < 55 ? undefined : [380 - 2 * time, 110];

export const RETURNS = {
  spot: { frames: 90, ground: skyline, path: leaveAndReturn, contrast: always(50), graphics: true },
  object: { frames: 90, ground: terrain, path: leaveAndReturn, size: always([30, 30]) },
} satisfies Record<string, Scene>;

export const EMPTY = {
  'sky with graphics': { frames: 50, ground: sky, path: always(undefined), graphics: true },
  'a panned skyline with graphics': {
    frames: 50,
    ground: skyline,
    camera: line(0, 0, 2.5, 0.3),
    path: always(undefined),
    graphics: true,
  },
  'panned terrain': { frames: 50, ground: terrain, camera: line(200, 0, -1.4, 3), path: always(undefined) },
  noise: { frames: 30, ground: always(128), path: always(undefined), noise: 60 },
} satisfies Record<string, Scene>;
