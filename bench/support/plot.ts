// Small line charts, side by side, as SVG.

export interface Panel {
  title: string;
  /** One value for each label of the horizontal axis. */
  lines: Record<string, number[]>;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [400, 260, 48, 20, 32, 44];
const COLUMNS = 2;
const LEGEND_HEIGHT = 28;
/** Told apart with any kind of colour vision. */
export const COLORS = ['#0072b2', '#d55e00', '#009e73', '#777777'];

export const text = (x: number, y: number, content: string, anchor = 'middle'): string =>
  `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" text-anchor="${anchor}">${content}</text>`;

/** Round values that take in 0 and all of `values`. */
export function ticksFor(values: number[]): number[] {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const power = 10 ** Math.floor(Math.log10((most - least) / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= (most - least) / 6);
  const first = Math.floor(least / step);
  return Array.from({ length: Math.ceil(most / step) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toFixed(6)),
  );
}

function drawPanel({ title, lines }: Panel, labels: string[], axis: string, names: string[]): string[] {
  const ticks = ticksFor(Object.values(lines).flat());
  const xOf = (index: number): number => LEFT + (index * (WIDTH - LEFT - RIGHT)) / (labels.length - 1);
  const yOf = (value: number): number =>
    TOP + ((ticks.at(-1) - value) * (HEIGHT - TOP - BOTTOM)) / (ticks.at(-1) - ticks[0]);
  return [
    `<g font-weight="bold">${text(WIDTH / 2, 20, title)}</g>`,
    ...ticks.map((tick) => `<path d="M${LEFT} ${yOf(tick).toFixed(1)}H${WIDTH - RIGHT}" stroke="#ddd"/>`),
    ...ticks.map((tick) => text(LEFT - 6, yOf(tick) + 4, `${tick}`, 'end')),
    ...labels.map((label, index) => text(xOf(index), HEIGHT - BOTTOM + 16, label)),
    text(WIDTH / 2, HEIGHT - 10, axis),
    ...Object.entries(lines).map(([name, values]) => {
      const points = values.map((value, index) => `${xOf(index).toFixed(1)},${yOf(value).toFixed(1)}`).join(' ');
      return `<polyline points="${points}" fill="none" stroke="${COLORS[names.indexOf(name)]}" stroke-width="2"/>`;
    }),
  ];
}

export function plot(panels: Panel[], labels: string[], axis: string): string {
  const names = [...new Set(panels.flatMap(({ lines }) => Object.keys(lines)))];
  const [width, height] = [COLUMNS * WIDTH, Math.ceil(panels.length / COLUMNS) * HEIGHT + LEGEND_HEIGHT];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...names.map((name, index) => {
      const x = width / 2 + 110 * (index - names.length / 2);
      return `<path d="M${x} 16h24" stroke="${COLORS[index]}" stroke-width="3"/>${text(x + 30, 20, name, 'start')}`;
    }),
    ...panels.flatMap((panel, index) => [
      `<g transform="translate(${(index % COLUMNS) * WIDTH} ${LEGEND_HEIGHT + Math.floor(index / COLUMNS) * HEIGHT})">`,
      ...drawPanel(panel, labels, axis, names),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
