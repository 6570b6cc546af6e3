// Labelled points joined by lines, over a logarithmic horizontal axis, as SVG.
import { COLORS, text, ticksFor } from './plot.js';

export interface Point {
  label: string;
  x: number;
  y: number;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [800, 560, 64, 56, 44, 48];

/** 1, 2, 5, 10… from below the least value to above the greatest. */
function logTicksFor(values: number[]): number[] {
  const all = Array.from({ length: 18 }, (_, index) => [1, 2, 5][index % 3] * 10 ** Math.floor(index / 3));
  const first = all.findLastIndex((tick) => tick <= Math.min(...values));
  return all.slice(Math.max(0, first), all.findIndex((tick) => tick >= Math.max(...values)) + 1);
}

export function scatter(series: Record<string, Point[]>, xAxis: string, yAxis: string): string {
  const points = Object.values(series).flat();
  const [xTicks, yTicks] = [logTicksFor(points.map(({ x }) => x)), ticksFor(points.map(({ y }) => y))];
  const xOf = (x: number): number =>
    LEFT + ((WIDTH - LEFT - RIGHT) * Math.log(x / xTicks[0])) / Math.log(xTicks.at(-1) / xTicks[0]);
  const yOf = (y: number): number =>
    TOP + ((HEIGHT - TOP - BOTTOM) * (yTicks.at(-1) - y)) / (yTicks.at(-1) - yTicks[0]);
  const place = ({ x, y }: Point): string => `${xOf(x).toFixed(1)} ${yOf(y).toFixed(1)}`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    ...xTicks.map(
      (x) =>
        `<path d="M${xOf(x).toFixed(1)} ${TOP}V${HEIGHT - BOTTOM}" stroke="#ddd"/>${text(xOf(x), HEIGHT - BOTTOM + 16, `${x}`)}`,
    ),
    ...yTicks.map(
      (y) =>
        `<path d="M${LEFT} ${yOf(y).toFixed(1)}H${WIDTH - RIGHT}" stroke="#ddd"/>${text(LEFT - 6, yOf(y) + 4, `${y}`, 'end')}`,
    ),
    text(WIDTH / 2, HEIGHT - 10, xAxis),
    `<g transform="rotate(-90)">${text(-HEIGHT / 2, 18, yAxis)}</g>`,
    ...Object.entries(series).flatMap(([name, line], index) => [
      `<g fill="${COLORS[index]}">`,
      `<circle cx="${LEFT + 170 * index}" cy="18" r="4"/>${text(LEFT + 170 * index + 10, 22, name, 'start')}`,
      `<path d="M${line.map(place).join('L')}" fill="none" stroke="${COLORS[index]}" stroke-width="2"/>`,
      ...line.map((point) => {
        const label =
          index === 0 || line.length === 1 ? text(8, 12, point.label, 'start') : text(-7, -5, point.label, 'end');
        return `<g transform="translate(${place(point)})"><circle r="4"/>${label}</g>`;
      }),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
