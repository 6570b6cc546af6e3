// When each VOP is shown (6.3.5), and which VOPs give a frame at all.
import { type GroupHeader, type VopHeader, VopType } from './vop-header.js';

/** Past this, scaling a direct-mode vector could overflow. */
const MAX_DISTANCE = 2 ** 19;

export class Timeline {
  /** Of the last two I- or P-VOPs, how many there are to predict from. */
  references = 0;
  /** DivX and Xvid pack a B-VOP into the AVI chunk before it, and leave a VOP that is not coded in its place. */
  isPacked = false;
  private followsBidirectional = false;
  /** The whole seconds that the next reference, and the B-VOPs before it, count from. */
  private latestBase = 0;
  private pastBase = 0;
  /** In ticks. */
  private latestTime = 0;
  private pastTime = 0;

  startGroup({ seconds, isBrokenLink }: GroupHeader): void {
    this.latestBase = seconds;
    if (isBrokenLink) this.references = 0;
  }

  /** In ticks. Where the header is damaged, it is a guess. */
  timeOf(header: VopHeader, ticksPerSecond: number): number {
    const gap = this.references > 1 ? this.latestTime - this.pastTime : 0;
    if (header.isDamaged) return header.type === VopType.B ? this.pastTime + (gap >> 1) : this.latestTime + gap;
    const base = header.type === VopType.B ? this.pastBase : this.latestBase;
    return (base + header.seconds) * ticksPerSecond + header.ticks;
  }

  /** It only keeps the place of a packed B-VOP. */
  isPlaceholder(header: VopHeader, time: number): boolean {
    if (header.isCoded || header.isDamaged || !this.followsBidirectional) return false;
    return header.type !== VopType.B && (this.isPacked || time === this.latestTime);
  }

  passPlaceholder(): void {
    this.followsBidirectional = false;
  }

  lacksReference(header: VopHeader): boolean {
    return header.type === VopType.B && this.references < 2;
  }

  /** TRB and TRD of a B-VOP, or undefined if it does not lie between its references. */
  distancesTo(time: number): [sincePast: number, betweenReferences: number] | undefined {
    const sincePast = time - this.pastTime;
    const between = this.latestTime - this.pastTime;
    if (sincePast <= 0 || sincePast >= between) return undefined;
    const scale = Math.ceil(between / (MAX_DISTANCE - 1));
    return [Math.floor(sincePast / scale), Math.floor(between / scale)];
  }

  advance(header: VopHeader, time: number): void {
    this.followsBidirectional = header.type === VopType.B;
    if (this.followsBidirectional) return;
    this.references = Math.min(this.references + 1, 2);
    this.pastBase = this.latestBase;
    if (!header.isDamaged) this.latestBase += header.seconds;
    this.pastTime = this.latestTime;
    this.latestTime = time;
  }
}
