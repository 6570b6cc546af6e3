// How far the scene moved since the frame before. Blocks on a grid are matched on a coarse level, refined to a
// fraction of a pixel on a finer one, and vote. Burnt-in text votes for no motion, so its votes count for little.
import { BLOCK, detailSad, extractDetail, FlowTerms, sumFlowTerms } from './block-motion';
import { Box, clamp, length } from './geometry';
import { List, take, takePlaneBytes } from './layout';
import { Level, Pyramid } from './pyramid';

const MAX_COLUMNS = 8;
const MAX_ROWS = 6;
/** At most WIDE_SEARCHES blocks a frame are searched this many pixels far, or more in a large frame; they pass on what they find. */
const WIDE_RANGE = 40;
const WIDE_SEARCHES = 8;
const MAX_STEPS = 6;
/** Fewer blocks than this that move alike may be one object. */
const LEAST_MOVING_VOTES = 4;
/** If the first so many votes mostly agree, the other blocks are left out. */
const QUORUM = 16;
const LEAST_TEXTURE = 200;
/** What the motion leaves of a block's change, over its weakest gradient: more, and the match is a false one. */
const MOST_UNEXPLAINED: f64 = 0.12;


@unmanaged
class Vote {
  x: f64;
  y: f64;
  weight: f64;
}


@unmanaged
export class GlobalMotion {
  /** In pixels. Zero where the scene has too little texture to tell. */
  x: f64;
  y: f64;

  private pyramid: Pyramid;
  private detail: usize;
  private lastDetail: usize;
  private stride: usize;
  private flat: usize;
  private votes: List<Vote>;
  private terms: FlowTerms;
  private usualWeight: f64;
  /** The block being matched, and its best motion so far, in coarse samples. */
  private left: i32;
  private top: i32;
  private bestX: i32;
  private bestY: i32;
  private bestCost: i32;

  init(pyramid: Pyramid): GlobalMotion {
    const level = pyramid.level(pyramid.coarse);
    this.pyramid = pyramid;
    this.stride = level.stride / 2;
    this.detail = takePlaneBytes(this.stride * level.height);
    this.lastDetail = takePlaneBytes(this.stride * level.height);
    this.flat = takePlaneBytes(this.stride * BLOCK);
    this.votes = take<List<Vote>>().init(MAX_COLUMNS * MAX_ROWS);
    this.terms = take<FlowTerms>();
    return this;
  }

  /** Blocks on `target` do not vote. */
  estimate(target: Box): void {
    const pyramid = this.pyramid;
    const level = pyramid.level(pyramid.coarse);
    const older = this.lastDetail;
    this.lastDetail = this.detail;
    this.detail = older;
    const shift = max(0, 29 - clz(<i32>pyramid.noise));
    for (let y = 2; y < level.height - 2; y++) {
      extractDetail(older + y * this.stride, level.data + y * level.stride, level.stride, level.width, shift);
    }
    if (pyramid.age == 0) {
      memory.fill(this.flat, 128, this.stride * BLOCK);
      this.usualWeight = QUORUM;
    } else if (min(level.width, level.height) >= BLOCK + 8) {
      // Support that suddenly falls away means that the camera has jerked.
      let weight = this.vote(level, target, 0);
      if (weight < this.usualWeight / 2) weight = this.vote(level, target, WIDE_SEARCHES);
      this.usualWeight = max(min<f64>(weight, QUORUM), 0.9 * this.usualWeight);
    }
  }

  /** Sets the motion, and returns the weight of the votes for it. */
  private vote(level: Level, target: Box, wideSearches: i32): f64 {
    this.votes.length = 0;
    const scale = <f64>(1 << this.pyramid.coarse);
    const columns = min(MAX_COLUMNS, (level.width - 8) / 12);
    const rows = min(MAX_ROWS, (level.height - 8) / 12);
    let hintX = <i32>nearest(this.x / scale);
    let hintY = <i32>nearest(this.y / scale);
    let farX = 0;
    let farY = 0;
    for (let i = 0; i < columns * rows; i++) {
      // A stride prime to the grid spreads the wide searches over the picture.
      const site = (i * 11 + (this.pyramid.age & 1023)) % (columns * rows);
      this.left = 4 + ((site % columns) * (level.width - BLOCK - 8)) / max(1, columns - 1);
      this.top = 4 + ((site / columns) * (level.height - BLOCK - 8)) / max(1, rows - 1);
      const centreX = scale * (this.left + BLOCK / 2);
      const centreY = scale * (this.top + BLOCK / 2);
      if (target.width > 0 && target.contains(centreX, centreY, 2 * scale)) continue;
      const texture = detailSad(this.detail + this.top * this.stride + this.left, this.flat, this.stride);
      if (texture < LEAST_TEXTURE) continue;

      // Unrelated blocks differ by about 1.4 times their texture.
      const mostCost = texture + texture / 8;
      this.bestCost = i32.MAX_VALUE;
      this.tryMotion(0, 0);
      this.tryMotion(hintX, hintY);
      if (farX | farY) this.tryMotion(farX, farY);
      this.tryMotion(<i32>nearest(this.x / scale), <i32>nearest(this.y / scale));
      this.descend();
      if (this.bestCost > mostCost || !this.refine()) {
        // At the rim, what the block shows may have come from outside the picture.
        const isInner =
          site % columns > 0 && site % columns < columns - 1 && site >= columns && site / columns < rows - 1;
        if (!isInner || texture < 2 * LEAST_TEXTURE || wideSearches-- <= 0) continue;
        if (!this.searchWide() || this.bestCost > mostCost || !this.refine()) continue;
        farX = this.bestX;
        farY = this.bestY;
      }
      if (this.votes.length == QUORUM && this.countVotes() > 0.6 * QUORUM) break;
      if ((this.bestX | this.bestY) == 0) continue;
      hintX = this.bestX;
      hintY = this.bestY;
    }
    return this.countVotes();
  }

  private tryMotion(x: i32, y: i32): void {
    const level = this.pyramid.level(this.pyramid.coarse);
    const left = this.left - x;
    const top = this.top - y;
    if (left < 2 || top < 2 || left > level.width - BLOCK - 2 || top > level.height - BLOCK - 2) return;
    const stride = this.stride;
    const cost = detailSad(this.detail + this.top * stride + this.left, this.lastDetail + top * stride + left, stride);
    if (cost >= this.bestCost) return;
    this.bestCost = cost;
    this.bestX = x;
    this.bestY = y;
  }

  private descend(): void {
    for (let step = 0; step < MAX_STEPS; step++) {
      const x = this.bestX;
      const y = this.bestY;
      this.tryMotion(x - 1, y);
      this.tryMotion(x + 1, y);
      this.tryMotion(x, y - 1);
      this.tryMotion(x, y + 1);
      if (this.bestX == x && this.bestY == y) return;
    }
  }

  /** Returns whether it found a better match. */
  private searchWide(): bool {
    const nearCost = this.bestCost;
    const range = max(10, WIDE_RANGE >> this.pyramid.coarse);
    for (let y = -range; y <= range; y++) {
      for (let x = (y & 1) - range; x <= range; x += 2) this.tryMotion(x, y);
    }
    this.descend();
    return this.bestCost < nearCost;
  }

  /** Adds the block's vote, if its texture fixes the motion in both directions. */
  private refine(): bool {
    const pyramid = this.pyramid;
    const level = pyramid.level(pyramid.fine);
    const up = pyramid.coarse - pyramid.fine;
    const left = ((this.left + BLOCK / 2) << up) - BLOCK / 2;
    const top = ((this.top + BLOCK / 2) << up) - BLOCK / 2;
    const terms = this.terms;
    let wholeX = this.bestX << up;
    let wholeY = this.bestY << up;
    for (let round = 0; round < 2; round++) {
      const before = level.past(1) + level.offset(left - wholeX, top - wholeY);
      sumFlowTerms(changetype<usize>(terms), level.data + level.offset(left, top), before, level.stride);
      // Without their means, a change of brightness is not taken for motion.
      const count: f64 = (BLOCK * BLOCK) / 2;
      const xx = terms.xx - (terms.x * terms.x) / count;
      const xy = terms.xy - (terms.x * terms.y) / count;
      const yy = terms.yy - (terms.y * terms.y) / count;
      const xd = terms.xd - (terms.x * terms.d) / count;
      const yd = terms.yd - (terms.y * terms.d) / count;
      const weakest = (xx + yy) / 2 - length((xx - yy) / 2, xy);
      if (weakest < 4 * count * pyramid.quantum * pyramid.quantum || weakest < 0.03 * (xx + yy)) return false;
      const x = (yy * xd - xy * yd) / (xx * yy - xy * xy);
      const y = (xx * yd - xy * xd) / (xx * yy - xy * xy);
      if (round == 0 && max(abs(4 * x), abs(4 * y)) > 0.6) {
        wholeX += clamp(<i32>nearest(4 * x), -1, 1);
        wholeY += clamp(<i32>nearest(4 * y), -1, 1);
        continue;
      }
      const unexplained = terms.dd - (terms.d * terms.d) / count - x * xd - y * yd;
      if (unexplained > MOST_UNEXPLAINED * weakest) return false;
      const vote = this.votes.add();
      vote.x = (wholeX + 4 * x) * <f64>(1 << pyramid.fine);
      vote.y = (wholeY + 4 * y) * <f64>(1 << pyramid.fine);
      const isStill = length(vote.x, vote.y) < 0.25;
      const isBold = sqrt((xx + yy) / count) > 0.25 * pyramid.span;
      vote.weight = isStill ? (isBold ? 0.15 : 0.7) : 1;
      break;
    }
    return true;
  }

  /** Takes the mean of the heaviest cluster, and returns its weight. */
  private countVotes(): f64 {
    const votes = this.votes;
    let most: f64 = 0;
    this.x = this.y = 0;
    for (let i = 0; i < votes.length; i++) {
      const centre = votes.at(i);
      const speed = length(centre.x, centre.y);
      const reach = 0.3 + min(0.3 * speed, 0.6 + 0.1 * speed);
      let weight: f64 = 0;
      let sumX: f64 = 0;
      let sumY: f64 = 0;
      let count = 0;
      for (let j = 0; j < votes.length; j++) {
        const vote = votes.at(j);
        if (abs(vote.x - centre.x) > reach || abs(vote.y - centre.y) > reach) continue;
        weight += vote.weight;
        sumX += vote.weight * vote.x;
        sumY += vote.weight * vote.y;
        count++;
      }
      if (weight <= most || (count < LEAST_MOVING_VOTES && speed >= 0.25)) continue;
      most = weight;
      this.x = sumX / weight;
      this.y = sumY / weight;
    }
    return most;
  }
}
