// The bands, trees and list of significant coefficients of docs/fcw-format.md.
import { type ArithmeticDecoder, modelsBy } from './arithmetic.js';

export const [LL, HL, LH, HH] = [0, 1, 2, 3];
export const halved = (length: number, times = 1) => Math.ceil(length / 2 ** times);

export interface Component {
  width: number;
  height: number;
  shiftX: number;
  shiftY: number;
}

export class Band {
  columns: number;
  rows: number;
  width: number;
  height: number;
  floor = 0;
  parent?: Band;
  child?: Band;
  /** In raster order. Each coder adds its own members. */
  nodes = [];

  constructor(
    public component: number,
    size: Component,
    public level: number,
    public orientation: number,
  ) {
    const [width, height] = [halved(size.width, level - 1), halved(size.height, level - 1)];
    [this.columns, this.rows] = [halved(width), halved(height)];
    this.width = orientation & HL ? width >> 1 : this.columns;
    this.height = orientation & LH ? height >> 1 : this.rows;
    for (let y = 0; y < this.rows; y++) {
      for (let x = 0; x < this.columns; x++) this.nodes.push({ band: this, x, y, sign: 0, heat: 0, company: 0 });
    }
  }

  at(x: number, y: number) {
    return x >= 0 && x < this.columns && y >= 0 && y < this.rows ? this.nodes[y * this.columns + x] : undefined;
  }

  /** The square at (x, y) by place, with a gap for a node that does not exist. */
  block(x: number, y: number) {
    return [0, 1, 2, 3].map((place) => this.at(x + (place & 1), y + (place >> 1)));
  }
}

/** In band order. */
export function makeBands(components: Component[], lossless: boolean, isRgb: boolean) {
  const bands = components.map((size, component) => new Band(component, size, 6, LL));
  for (let level = 6; level >= 1; level--) {
    components.forEach((size, component) => {
      for (const orientation of [HL, LH, HH]) {
        const band = new Band(component, size, level, orientation);
        if (level < 6) (band.parent = bands.at(-3 * components.length)).child = band;
        bands.push(band);
      }
    });
  }
  for (const band of lossless ? bands : []) {
    band.floor = Math.max(0, band.level - [0, 1, 1, 2][band.orientation]) + Number(isRgb && band.component === 0);
  }
  return bands;
}

export const childrenOf = ({ band, x, y }) => band.child.block(2 * x, 2 * y);

/** What the three coders share. */
export class Planes {
  plane = 0;
  significant = [];
  private refinementModel = modelsBy();

  constructor(
    public bands: Band[],
    public coder: ArithmeticDecoder,
  ) {}

  canTurn({ band, x, y }) {
    return x < band.width && y < band.height && this.plane >= band.floor;
  }

  turn(node, isNegative: number) {
    Object.assign(node, { sign: isNegative ? -1 : 1, magnitude: 2 ** this.plane, known: this.plane });
    this.significant.push(node);
  }

  refine() {
    for (const node of this.significant) {
      if (node.known === this.plane) continue;
      if (this.plane >= node.band.floor) {
        const above = node.magnitude >> this.plane;
        node.magnitude +=
          this.coder.decide(this.refinementModel(Number(above >= 4) + Number(above >= 8))) << this.plane;
      }
      node.known = this.plane;
    }
  }
}
