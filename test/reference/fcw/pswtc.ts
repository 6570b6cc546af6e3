// PSWTC as docs/fcw-format.md gives it. The priors are read from that page, so it cannot fall behind.
import { readFileSync } from 'node:fs';
import { modelsBy } from './arithmetic.js';
import { type Band, childrenOf, LL, type Planes } from './bands.js';

export const FORMAT_PAGE = new URL('../../../docs/fcw-format.md', import.meta.url);

/** The numbers of a fenced block, without the two that label each line. */
function tableNamed(name: string) {
  const [, block] = new RegExp(`\`\`\`${name}\n([^\`]*)\n\`\`\``).exec(readFileSync(FORMAT_PAGE, 'utf8'));
  return block.split('\n').map((line) => line.trim().split(/ +/).slice(2).map(Number));
}

const [TEST_PRIORS, SIGN_PRIORS] = ['test-priors', 'sign-priors'].map(tableNamed);
const [CANDIDATE, WAITING, BROOD, JOINING, SETTLED, OWING] = [0, 1, 2, 3, 4, 5];
const DIAGONAL_HEAT = [0, 9, 2, 9, 4, 2];
const HEAT = [DIAGONAL_HEAT, [0, 7, 0, 17, 3, 0], [0, 17, 6, 3, 3, 0], DIAGONAL_HEAT];
const COMPANY = [0, 2, 0, 2, 1, 0];

export const testTerms = (heat: number, company: number) => [1, heat, company, heat * company, heat ** 2, company ** 2];
export const signTerms = (pattern: number) => (pattern < 2 ? [pattern, 0] : [pattern - 3, 1]);

function chanceOf(weights: number[], terms: number[]) {
  const sum = terms.reduce((total, term, index) => total + term * weights[index], 0);
  const bounded = Math.max(-288, Math.min(Math.floor(sum / 8), 288));
  const whole = Math.floor(bounded / 32);
  return 65536 - Math.floor(2 ** 30 / ((32 + bounded - 32 * whole) * 2 ** (9 + whole) + 2 ** 14));
}

const gradeOf = (value: number, steps: number[]) => steps.filter((step) => value >= step).length;
const tierOf = (band: Band) => Math.min(band.level, 4) - 1;

function stamp({ band, x, y }, member: 'heat' | 'company', amounts: number[]) {
  for (let dy = -1; dy <= 1; dy++) {
    for (let dx = -2; dx <= 2; dx++) {
      const near = band.at(x + dx, y + dy);
      if (near) near[member] += amounts[3 * Math.abs(dy) + Math.abs(dx)];
    }
  }
}

const spreadHeat = (node) => stamp(node, 'heat', HEAT[node.band.orientation]);

function spreadCompany(node) {
  stamp(node, 'company', COMPANY);
  const [x, y, { parent }] = [node.x >> 1, node.y >> 1, node.band];
  for (const near of [parent?.at(x + (node.x & 1 ? 1 : -1), y), parent?.at(x, y + (node.y & 1 ? 1 : -1))]) {
    if (near) near.company += 4;
  }
}

export class Pswtc {
  private testModel = modelsBy((row, heat, company) => ({
    chance: chanceOf(TEST_PRIORS[row], testTerms(heat, company)),
  }));
  private signModel = modelsBy((row, pattern) => ({
    chance: chanceOf(SIGN_PRIORS[row], signTerms(pattern)),
    count: 8,
  }));

  // A node's `open` is the kind of test that it has coming, if any.
  constructor(private planes: Planes) {
    for (const band of planes.bands.filter(({ level }) => level === 6)) {
      for (const node of band.nodes) node.open = band.orientation === LL ? WAITING : CANDIDATE;
    }
  }

  signChance(band: Band, pattern: number) {
    return this.signModel(4 * tierOf(band) + band.orientation, pattern).chance;
  }

  private test(node, kind: number) {
    const heat = gradeOf(node.heat, [1, 4, 8, 13, 19, 26, 34, 43, 54]);
    const company = gradeOf(node.company, [1, 3, 6, 10, 15, 22]);
    return this.planes.coder.decide(this.testModel(9 * tierOf(node.band) + kind, heat, company));
  }

  private readSign(node) {
    const { band, x, y } = node;
    const clue = (dx, dy) => Math.sign((band.at(x - dx, y - dy)?.sign ?? 0) + (band.at(x + dx, y + dy)?.sign ?? 0));
    const pattern = clue(1, 0) + 3 * clue(0, 1);
    const bit = this.planes.coder.decide(this.signModel(4 * tierOf(band) + band.orientation, Math.abs(pattern)));
    this.planes.turn(node, bit ^ Number(pattern < 0));
    node.open = undefined;
  }

  private admit(band: Band, passed) {
    if (!band.child) {
      for (const node of passed) [spreadCompany, spreadHeat].forEach((spread) => spread(node));
      for (const node of passed) this.readSign(node);
      return;
    }
    const [candidates, waiting, parents] = [CANDIDATE, WAITING, BROOD].map((kind) =>
      passed.filter(({ open }) => open === kind),
    );
    for (const node of parents) node.open = undefined;
    waiting.forEach(spreadHeat);
    const atOnce = [];
    for (const node of candidates) {
      const isSignificant = this.planes.canTurn(node) && this.test(node, JOINING);
      spreadCompany(node);
      if (isSignificant) spreadHeat(node);
      else node.open = this.planes.canTurn(node) ? WAITING : undefined;
      (isSignificant ? atOnce : parents).push(node);
    }
    for (const node of [...waiting, ...atOnce]) this.readSign(node);
    for (const node of atOnce) {
      if (band.level === 2) Object.assign(node, { open: BROOD, round: 4 });
      else for (const child of childrenOf(node)) Object.assign(child ?? {}, { open: CANDIDATE, round: 4 });
    }
    for (let first = 0; first < parents.length; first += 512) {
      this.admit(
        band.child,
        parents.slice(first, first + 512).flatMap((parent) => this.testFamily(parent)),
      );
    }
  }

  private testFamily(parent) {
    const passed = [];
    childrenOf(parent).forEach((child, place) => {
      if (!child) return;
      child.open = CANDIDATE;
      if (this.test(child, passed.length > 0 ? SETTLED : OWING + place)) passed.push(child);
    });
    return passed;
  }

  private sweep(band: Band, round: number) {
    if (!band.child && this.planes.plane < band.floor) return;
    const pitch = 8 * Math.ceil((band.columns + 2) / 8);
    const batches = [];
    for (const node of band.nodes.filter((node) => node.round === round)) {
      (batches[Math.floor((node.y * pitch + node.x) / 16384)] ??= []).push(node);
      node.round = undefined;
    }
    batches.forEach((batch) => {
      for (let phase = 0; phase < 8; phase++) {
        this.admit(
          band,
          batch.filter((node, index) => index % 8 === phase && this.test(node, node.open)),
        );
      }
    });
  }

  readPlane() {
    const { bands, plane } = this.planes;
    for (const band of bands) {
      const [weight, base] = { 1: [8, 56], 2: [4, 8] }[band.level] ?? [0, 0];
      for (const node of band.nodes) {
        if (node.open === WAITING && plane < band.floor) node.open = undefined;
        const priority = node.heat + weight * node.company + base + (node.open === WAITING ? 30 : 0);
        node.round = node.open === undefined ? undefined : 4 - gradeOf(priority, [15, 32, 50, 80]);
      }
    }
    for (let round = 0; round < 5; round++) for (const band of bands) this.sweep(band, round);
    for (const band of bands) if (band.level === 2) this.sweep(band, 4);
    this.planes.refine();
  }
}
