// The regions that a stream carries, gathered for `info`.
import type { Region } from '../core/region.js';

export interface RegionFact {
  /** In display order, from 0. */
  frame: number;
  box: number[];
  strength: number;
}

export class RegionLog {
  /** For the next picture. */
  pending: Required<Region>[] | undefined;
  private readonly listed: RegionFact[] = [];
  /** Those since the last restart, whose places are not yet known. */
  private readonly pictures: { order: number; regions: Required<Region>[] | undefined }[] = [];
  private frames = 0;

  /** Pictures come in decoding order. One that `restarts` is shown after all that came before it. */
  addPicture(order: number, restarts: boolean): void {
    if (restarts) this.listPictures();
    this.pictures.push({ order, regions: this.pending });
    this.pending = undefined;
  }

  /** To be read at the end of the stream. */
  get facts(): RegionFact[] | undefined {
    this.listPictures();
    return this.listed.length > 0 ? this.listed : undefined;
  }

  private listPictures(): void {
    for (const { regions = [] } of this.pictures.splice(0).sort((a, b) => a.order - b.order)) {
      const frame = this.frames++;
      for (const { x, y, width, height, strength } of regions)
        this.listed.push({ frame, box: [x, y, width, height], strength });
    }
  }
}
