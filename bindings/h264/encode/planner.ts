// The look-ahead's queue: frames go in in display order, and plans come out in coding order a fixed delay later.
// Nothing here depends on how a frame was coded, so planning runs ahead of the workers.
import { type Arrival, type Placed, takeGroup } from './groups.js';
import type { Outlook, Plan } from './job.js';
import type { Settings } from './options.js';
import { PictureStore } from './picture-store.js';

/** A flash or a burst of cuts gets one key frame; intra macroblocks in P frames cover the rest. */
const LEAST_FRAMES_BETWEEN_CUTS = 5;
/** Without B frames, one pass over the look-ahead serves this many frames. */
const FRAMES_FOR_A_PASS = 4;
/** How much of its QP offsets a B frame keeps, by its depth, if it is a reference. */
const B_FRAME_WEIGHTS = [1, 0.6, 0.4];

/** What the caller and the first look have to say of a frame. */
export type Sighting = Pick<Arrival, 'isNewScene' | 'intraCost' | 'interCost'> & {
  forcesKey: boolean;
  bitrate: number;
};

/** Sets QP offsets in `frames[i]` with the strength `weights[i]`, where `unseen` more frames follow the last. */
export type Adapt<Extra> = (frames: Extra[], weights: number[], unseen: number) => void;

export class Planner<Extra> {
  private readonly waiting: (Arrival & Extra)[] = [];
  private readonly placed: (Placed<Arrival & Extra> & Pick<Outlook, 'comingFrames' | 'comingCost'>)[] = [];
  /** The n-th packet takes the bitrate that came with the n-th frame. */
  private readonly bitrates: number[] = [];
  private readonly store: PictureStore;
  private time = 0;
  private age = 0;
  private keyFrames = 0;
  /** The first frame that has no QP offsets yet. */
  private adaptedUpTo = 0;

  constructor(
    private readonly settings: Settings,
    private readonly adapt: Adapt<Extra>,
  ) {
    this.store = new PictureStore(settings);
  }

  add({ forcesKey, bitrate, ...seen }: Sighting, extra: Extra): void {
    const { gop, sceneCut, intraRefresh } = this.settings;
    const isPeriodic = this.time === 0 || (this.age >= gop && !intraRefresh);
    const isKey = isPeriodic || forcesKey || (seen.isNewScene && sceneCut && this.age >= LEAST_FRAMES_BETWEEN_CUTS);
    if (isKey) this.age = 0;
    this.waiting.push({ ...extra, ...seen, time: this.time++, age: this.age++, isKey, isPeriodic });
    this.bitrates.push(bitrate);
  }

  /** The next frame to code, if its delay is over or the stream `isEnding`. */
  next(isEnding: boolean): Plan<Arrival & Extra> | undefined {
    const held = this.waiting.length + this.placed.length;
    if (held <= (isEnding ? 0 : this.settings.delay)) return undefined;
    if (this.placed.length === 0) this.placeGroup(isEnding);
    const [placed] = this.placed.splice(0, 1);
    const [bitrate] = this.bitrates.splice(0, 1);
    if (placed.frame.isKey) this.keyFrames++;
    return {
      ...placed,
      ...this.store.place(placed),
      bitrate,
      framesLeft: isEnding ? held : 0,
      keyFrames: this.keyFrames,
    };
  }

  private placeGroup(isEnding: boolean): void {
    const { settings } = this;
    const nextKey = this.waiting.findIndex((frame, index) => frame.isKey && index > 0);
    const inView = this.waiting.slice(0, nextKey < 0 ? undefined : nextKey);
    const group = takeGroup(this.waiting, settings);
    if (settings.adaptsQp && inView[0].time >= this.adaptedUpTo) {
      const untilKey = settings.intraRefresh ? settings.gop : settings.gop - 1 - inView[inView.length - 1].age;
      const weights = this.weightsOf(group, inView.length);
      this.adapt(inView, weights, isEnding || nextKey >= 0 ? 0 : untilKey);
      this.adaptedUpTo = inView[0].time + weights.length;
    }
    const coming = inView.filter((frame) => !frame.isKey);
    const comingCost = Math.ceil(coming.reduce((sum, frame) => sum + frame.interCost / coming.length, 0));
    this.placed.push(...group.map((placed) => ({ ...placed, comingFrames: coming.length, comingCost })));
  }

  private weightsOf(group: Placed<Arrival>[], inView: number): number[] {
    if (this.settings.groupFrames === 1) return Array<number>(Math.min(FRAMES_FOR_A_PASS, inView)).fill(1);
    const inDisplayOrder = [...group].sort((a, b) => a.frame.time - b.frame.time);
    return inDisplayOrder.map(({ depth, isReference }) => (isReference ? B_FRAME_WEIGHTS[depth] : 0));
  }
}
