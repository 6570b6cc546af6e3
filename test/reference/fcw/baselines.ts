// EZW and SPIHT as docs/fcw-format.md gives them.
import { modelsBy } from './arithmetic.js';
import { LL, type Planes } from './bands.js';

export class Ezw {
  private model = modelsBy();

  constructor(private planes: Planes) {}

  readPlane() {
    const { planes } = this;
    planes.refine();
    planes.significant.sort((a, b) => b.magnitude - a.magnitude);
    const branching = new Set();
    for (const band of planes.bands) {
      for (const node of band.nodes) {
        const { x, y } = node;
        const parent = band.parent?.at(x >> 1, y >> 1) ?? planes.bands[band.component].at(x, y);
        const isRoot = band.orientation === LL;
        if (!isRoot && !branching.has(parent)) continue;
        const context = [band.level === 1, !isRoot && parent.sign, band.at(x - 1, y)?.sign].map((fact) =>
          Number(!!fact),
        );
        const decide = (question: number) => planes.coder.decide(this.model(...context, question));
        if (!node.sign && planes.canTurn(node) && decide(0)) {
          planes.turn(node, decide(1));
          branching.add(node);
        } else if (band.level > 1 && decide(node.sign ? 3 : 2)) branching.add(node);
      }
    }
  }
}

const [OLD_PIXELS, OFFSPRING, LEAF_OFFSPRING, OLD_SETS, NEW_SETS, TYPE_B, SIGN] = [0, 1, 2, 3, 4, 5, 6];

export class Spiht {
  private model = modelsBy();
  /** Lists of nodes. */
  private pixels = [];
  /** Type A: `{ roots, owes }`, each root being the band and place of its offspring. Type B: `{ nodes, owes }`. */
  private sets = [];

  constructor(private planes: Planes) {
    for (const low of planes.bands.filter(({ orientation }) => orientation === LL)) {
      const tops = planes.bands.filter((band) => band !== low && band.level === 6 && band.component === low.component);
      for (const { x, y } of low.nodes.filter(({ x, y }) => x % 2 === 0 && y % 2 === 0)) {
        this.pixels.push(low.block(x, y).filter(Boolean));
        this.sets.push({ roots: tops.map((band) => ({ band, x, y })), owes: false });
      }
    }
  }

  /** Decides on each member, and returns those that got a 0. */
  private readJointly(members, kind: number, onOne) {
    let prefix = 1;
    return members.filter((member) => {
      const bit = this.planes.coder.decide(this.model(kind, members.length, prefix));
      prefix = 2 * prefix + bit;
      if (bit) onOne(member);
      return !bit;
    });
  }

  private readPixels(nodes, kind: number) {
    const { planes } = this;
    const testable = nodes.filter((node) => planes.canTurn(node));
    return this.readJointly(testable, kind, (node) => planes.turn(node, planes.coder.decide(this.model(SIGN))));
  }

  private split({ band, x, y }) {
    const nodes = band.block(x, y).filter(Boolean);
    const left = this.readPixels(nodes, band.child ? OFFSPRING : LEAF_OFFSPRING);
    this.pixels.push(left);
    const owes = left.length === nodes.filter(({ x, y }) => x < band.width && y < band.height).length;
    if (band.child) this.sets.push({ nodes, owes, isNew: true });
  }

  readPlane() {
    this.pixels = this.pixels.map((nodes) => this.readPixels(nodes, OLD_PIXELS));
    const kept = [];
    for (const { roots, nodes, owes, isNew = false } of this.sets) {
      if (roots) {
        kept.push({
          roots: this.readJointly(roots, owes ? NEW_SETS : OLD_SETS, (root) => this.split(root)),
          owes: false,
        });
      } else if (this.planes.coder.decide(this.model(TYPE_B, Number(isNew), Number(owes)))) {
        this.sets.push({
          roots: nodes.map(({ band, x, y }) => ({ band: band.child, x: 2 * x, y: 2 * y })),
          owes: true,
        });
      } else kept.push({ nodes, owes: false });
    }
    this.sets = kept;
    this.planes.refine();
  }
}
