// The generated scene: a hand-held camera pans over a landscape while a balloon drifts by.
import { toFrame } from '../../bindings/web/index.js';
import type { Source } from './files.js';
import { paintLandscape } from './landscape.js';

const [WIDTH, HEIGHT, FRAME_RATE] = [640, 360, 25];
const [PAN, SWAY] = [460, 48];
const RADIUS = 22;
const GORES = ['#e23b2e', '#fdf6e8', '#f6a821', '#fdf6e8', '#1f5fb0', '#fdf6e8'];
const GORE_COUNT = 18;

const canvasOf = (width: number, height: number): OffscreenCanvasRenderingContext2D =>
  new OffscreenCanvas(width, height).getContext('2d', {
    willReadFrequently: true,
  }) as OffscreenCanvasRenderingContext2D;

/** From the crown down one side of the envelope, at `across` from -1 (left) to 1 (right). */
function seam(across: number): [x: number, y: number][] {
  return Array.from({ length: 25 }, (_, step) => {
    const angle = (step / 24) * 2.88;
    const taper = Math.max(0, angle - Math.PI / 2) ** 3;
    return [across * RADIUS * Math.sin(angle), RADIUS * (0.17 * taper - Math.cos(angle))];
  });
}

function fillBetween(context: OffscreenCanvasRenderingContext2D, left: number, right: number): void {
  context.beginPath();
  for (const [x, y] of [...seam(left), ...seam(right).reverse()]) context.lineTo(x, y);
  context.fill();
}

function drawBalloon(context: OffscreenCanvasRenderingContext2D, turn: number): void {
  for (let gore = 0; gore < GORE_COUNT; gore++) {
    const [from, to] = [gore, gore + 1].map((edge) => (turn + (2 * Math.PI * edge) / GORE_COUNT) % (2 * Math.PI));
    if (from > Math.PI && to > Math.PI) continue;
    context.fillStyle = GORES[gore % GORES.length];
    fillBetween(context, from > Math.PI ? -1 : -Math.cos(from), to > Math.PI ? 1 : -Math.cos(to));
  }
  const shading = context.createRadialGradient(-7, -8, 6, -3, 0, 1.6 * RADIUS);
  shading.addColorStop(0, '#00102800');
  shading.addColorStop(1, '#001028b0');
  context.fillStyle = shading;
  fillBetween(context, -1, 1);

  context.fillStyle = '#14213a';
  context.fillRect(-16, -4, 32, 10);
  for (const side of [-4, 3.3]) context.fillRect(side, 1.33 * RADIUS, 0.7, 6);
  context.fillStyle = '#7a4f26';
  context.fillRect(-4.5, 1.33 * RADIUS + 5, 9, 6);
  context.fillStyle = '#fff';
  context.font = 'bold 8px sans-serif';
  context.textAlign = 'center';
  context.fillText('FC-264', 0, 4);
}

let landscape: OffscreenCanvasRenderingContext2D | undefined;

export function openScene(): Source {
  if (!landscape) paintLandscape((landscape = canvasOf(WIDTH + PAN, HEIGHT + SWAY)));
  const { canvas } = landscape;
  const context = canvasOf(WIDTH, HEIGHT);
  let frame = 0;
  return {
    info: { width: WIDTH, height: HEIGHT, aspect: WIDTH / HEIGHT, frameRate: FRAME_RATE, bitDepth: 8 },
    read() {
      const time = frame++ / FRAME_RATE;
      const swing = (seconds: number, phase = 0): number => Math.sin((2 * Math.PI * time) / seconds + phase);
      context.resetTransform();
      context.translate(WIDTH / 2, HEIGHT / 2);
      context.rotate(0.025 * swing(5.3));
      context.scale(1.06 + 0.06 * swing(7), 1.06 + 0.06 * swing(7));
      context.drawImage(canvas, -canvas.width / 2 - 0.45 * PAN * swing(24), -canvas.height / 2 + 8 * swing(3.7));
      context.resetTransform();
      context.translate(WIDTH * (0.5 + 0.3 * swing(24, -0.6)), HEIGHT * (0.26 + 0.12 * swing(11, -1)));
      context.rotate(0.04 * swing(4));
      drawBalloon(context, 1 + 0.35 * swing(6));
      return toFrame(context.getImageData(0, 0, WIDTH, HEIGHT));
    },
  };
}
