// Something to encode when there is no camera: a pan over hills, with a ball flying across.
import { copyRows, type Frame, packedPlanes, packedSize } from '../core/frame.js';
import type { FrameSource, VideoInfo } from '../formats/video.js';

type Color = [y: number, u: number, v: number];

const PAN_PIXELS_A_FRAME = 2;
const BALL: Color = [120, 85, 205];
/** Far to near: height as a share of the picture, length of a hill as a share of its height, colour. */
const RIDGES: [number, number, Color][] = [
  [0.45, 0.31, [130, 140, 118]],
  [0.6, 0.23, [105, 112, 116]],
  [0.78, 0.17, [80, 104, 120]],
];

/** Smooth noise from 0 to 1, which changes once a unit. */
export function noise(x: number, y: number): number {
  const corner = (column: number, row: number): number => {
    const hash = Math.imul(column, 0x27d4eb2d) ^ Math.imul(row, 0x165667b1);
    return (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 8) / 2 ** 24;
  };
  const [column, row] = [Math.floor(x), Math.floor(y)];
  const along = (at: number): number =>
    corner(column, at) + (corner(column + 1, at) - corner(column, at)) * (x - column);
  return along(row) + (along(row + 1) - along(row)) * (y - row);
}

function paintLandscape(width: number, height: number): Uint8Array {
  const shape = { format: 'I420', width, height } as const;
  const [luma, ...chroma] = packedPlanes(shape);
  const data = new Uint8Array(packedSize(shape));
  for (let x = 0; x < width; x++) {
    const tops = RIDGES.map(
      ([top, length], index) => height * (top + 0.14 * (noise(x / height / length, index) - 0.5)),
    );
    for (let y = 0; y < height; y++) {
      const ridge = tops.findLastIndex((top) => y > top);
      const color = ridge < 0 ? [160 + (70 * y) / height, 152, 114] : RIDGES[ridge][2];
      const texture =
        ridge < 0 ? 30 * noise(x / 160, y / 40) : 10 * (ridge + 1) * (noise(x / 4, y / 3) + noise(x / 23, y / 9));
      data[y * luma.stride + x] = Math.min(235, color[0] + texture);
      chroma.forEach((plane, index) => (data[plane.offset + (y >> 1) * plane.stride + (x >> 1)] = color[index + 1]));
    }
  }
  return data;
}

/** `width` and `height` are even. The pan turns back at the landscape's edge, so any length takes the same memory. */
export function movingScene(width: number, height: number, frames: number): FrameSource {
  const shape = { format: 'I420', width, height, bitDepth: 8 } as const;
  const info: VideoInfo = { ...shape, frameRate: [25, 1], colorSpace: { matrix: 'bt709' }, expectedFrames: frames };
  const travel = 2 * Math.ceil(width / 8);
  const landscape = paintLandscape(width + travel, height);
  const landscapePlanes = packedPlanes({ ...shape, width: width + travel });
  const data = new Uint8Array(packedSize(shape));

  function paint(time: number): Frame {
    const pan = Math.abs(((time * PAN_PIXELS_A_FRAME) % (2 * travel)) - travel);
    packedPlanes(shape).forEach((plane, index) => {
      const from = landscapePlanes[index];
      const offset = from.offset + (index === 0 ? pan : pan / 2);
      copyRows(landscape, { offset, stride: from.stride }, data, plane, plane.width, plane.height);
      const radius = plane.height / 12;
      const centerX = plane.width * (0.5 - 0.4 * Math.cos(time / 30));
      const centerY = plane.height * (0.8 - 0.6 * Math.abs(Math.sin(time / 11)));
      for (let y = Math.ceil(centerY - radius); y < centerY + radius; y++) {
        const half = Math.sqrt(Math.max(0, radius ** 2 - (y - centerY) ** 2));
        const column = (x: number): number => plane.offset + y * plane.stride + clamp(Math.round(x), plane.width);
        const shade = index === 0 ? (35 * (centerY - y)) / radius : 0;
        data.fill(BALL[index] + shade, column(centerX - half), column(centerX + half));
      }
    });
    return { ...shape, colorSpace: info.colorSpace, data };
  }

  let time = 0;
  return { info, read: async () => (time < frames ? paint(time++) : undefined) };
}

function clamp(value: number, max: number): number {
  return Math.max(0, Math.min(max, value));
}
