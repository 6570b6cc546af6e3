// The pictures side by side, each with a magnified part, and the choosing of a target in them.
import type { Box, Vector } from '../../bindings/tracker/index.js';
import type { SourceInfo, View } from '../protocol.js';
import { find } from './dom.js';

/** A click's box has this share of the picture's shorter side. */
const CLICK_SHARE = 1 / 8;
/** In pixels of the screen; a shorter drag is a click. */
const LEAST_DRAG = 6;

const clamp = (value: number, most: number): number => Math.max(0, Math.min(most, value));

export class Viewer {
  readonly panes = [...document.querySelectorAll<HTMLElement>('.pane')];
  private readonly zoom = find<HTMLSelectElement>('#zoom');
  private size = { width: 1, height: 1 };
  private box: Box | undefined;
  private pointer: Vector | undefined;
  private drag: { start: Vector; clientX: number; clientY: number } | undefined;

  constructor(private readonly onTarget: (box: Box) => void) {
    this.zoom.onchange = () => this.draw();
    for (const pane of this.panes) {
      const canvas = find<HTMLCanvasElement>('.whole canvas', pane);
      canvas.onpointerdown = (event) => this.press(event, canvas);
      canvas.onpointermove = (event) => this.point(this.locate(event, canvas));
      canvas.onpointerup = (event) => this.release(event, canvas);
      canvas.onpointercancel = () => (this.drag = undefined);
      canvas.onpointerleave = () => this.point(undefined);
    }
  }

  /** The picture should stand still meanwhile. */
  get isChoosing(): boolean {
    return this.drag !== undefined;
  }

  show({ source, results, track }: View, { aspect }: SourceInfo): void {
    const pictures = [source, ...results.map(({ picture }) => picture)];
    this.size = { width: source.width, height: source.height };
    this.box = track?.box ?? undefined;
    find('#panes').style.setProperty('--aspect', String(aspect));
    this.panes.forEach((pane, index) => {
      pane.hidden = index >= pictures.length;
      if (pane.hidden) return;
      resized(find('.whole canvas', pane), this.size).drawImage(pictures[index], 0, 0);
      pictures[index].close();
    });
    this.draw();
  }

  private draw(): void {
    const { size, pointer, drag } = this;
    const box = drag && pointer ? between(drag.start, pointer) : this.box;
    const { x, y, width, height } = this.box ?? { x: 0, y: 0, ...size };
    const centre = pointer ?? { x: x + width / 2, y: y + height / 2 };
    const [across, down] = [size.width, size.height].map((side) => Math.ceil(side / Number(this.zoom.value)));
    const detail = {
      x: Math.round(clamp(centre.x - across / 2, size.width - across)),
      y: Math.round(clamp(centre.y - down / 2, size.height - down)),
      width: across,
      height: down,
    };
    for (const pane of this.panes.filter(({ hidden }) => !hidden)) {
      resized(find('.detail canvas', pane), detail).drawImage(
        find<HTMLCanvasElement>('.whole canvas', pane),
        -detail.x,
        -detail.y,
      );
      this.place(find('.box', pane), box);
      this.place(find('.window', pane), detail);
    }
  }

  private place(outline: HTMLElement, box: Box | undefined): void {
    outline.hidden = !box;
    if (!box) return;
    const [left, width] = [box.x, box.width].map((pixels) => `${(100 * pixels) / this.size.width}%`);
    const [top, height] = [box.y, box.height].map((pixels) => `${(100 * pixels) / this.size.height}%`);
    Object.assign(outline.style, { left, top, width, height });
  }

  private locate({ clientX, clientY }: PointerEvent, canvas: HTMLElement): Vector {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    return {
      x: clamp((clientX - left) / width, 1) * this.size.width,
      y: clamp((clientY - top) / height, 1) * this.size.height,
    };
  }

  private point(place: Vector | undefined): void {
    this.pointer = place;
    this.draw();
  }

  private press(event: PointerEvent, canvas: HTMLElement): void {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    this.drag = { start: this.locate(event, canvas), clientX: event.clientX, clientY: event.clientY };
  }

  private release(event: PointerEvent, canvas: HTMLElement): void {
    const { drag } = this;
    if (!drag) return;
    this.drag = undefined;
    const end = this.locate(event, canvas);
    const drawn = between(drag.start, end);
    const travel = Math.min(Math.abs(event.clientX - drag.clientX), Math.abs(event.clientY - drag.clientY));
    const side = Math.max(1, CLICK_SHARE * Math.min(this.size.width, this.size.height));
    const isClick = travel < LEAST_DRAG || drawn.width < 1 || drawn.height < 1;
    this.onTarget(isClick ? { x: end.x - side / 2, y: end.y - side / 2, width: side, height: side } : drawn);
  }
}

function between(a: Vector, b: Vector): Box {
  return { x: Math.min(a.x, b.x), y: Math.min(a.y, b.y), width: Math.abs(a.x - b.x), height: Math.abs(a.y - b.y) };
}

/** Also cleared, since a picture may be transparent. */
function resized(
  canvas: HTMLCanvasElement,
  { width, height }: Pick<Box, 'width' | 'height'>,
): CanvasRenderingContext2D {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.clearRect(0, 0, width, height);
  return context;
}
