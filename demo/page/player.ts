// Asks the studio for one step after another, at the source's pace.
import type { SourceInfo, Step, StudioCalls } from '../protocol.js';
import { showCaptions } from './captions.js';
import { Controls } from './controls.js';
import { find, tell } from './dom.js';
import type { Feed } from './feeds.js';
import { Viewer } from './viewer.js';

/** Numbers that change with every frame cannot be read. */
const CAPTION_MILLISECONDS = 250;

export class Player {
  private readonly controls = new Controls(() => this.refresh());
  private readonly viewer = new Viewer((box) => this.aim(box));
  private info: SourceInfo | undefined;
  private feed: Feed | undefined;
  private target: Step['target'];
  private isPaused = false;
  /** Something has changed since the last step began. */
  private isStale = false;
  /** The last step failed, and the same settings would fail again. */
  private hasFailed = false;
  private captionTime = 0;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly studio: StudioCalls) {
    void this.run();
  }

  /** Opens a source between two steps. If that fails, the old one plays on. */
  open(source: 'scene' | File | Feed): Promise<void> {
    return this.inTurn(async () => {
      const feed = source === 'scene' || source instanceof File ? undefined : source;
      this.info = await this.studio.open(feed?.info ?? (source as 'scene' | File));
      this.feed?.close();
      this.feed = feed;
      this.target = undefined;
      this.controls.fitToSource(this.info);
      this.setPaused(false);
      find<HTMLButtonElement>('#pause').disabled = this.info.frameRate === 0;
      this.refresh();
    });
  }

  aim(target: Step['target']): void {
    this.target = target;
    this.controls.useRegion();
    this.refresh();
  }

  setPaused(paused = !this.isPaused): void {
    this.isPaused = paused;
    this.feed?.setPaused(paused);
    find('#pause').textContent = paused ? 'Play' : 'Pause';
  }

  private refresh(): void {
    this.isStale = true;
    find('#panes').ariaBusy = 'true';
    tell('warning');
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.lastTurn.then(work);
    this.lastTurn = done.catch(() => undefined);
    return done;
  }

  private async run(): Promise<never> {
    // Animation frames stop in a hidden tab, and so does the work.
    for (let due = 0; ;) {
      const now = await new Promise<number>(requestAnimationFrame);
      const frameRate = this.isPaused || this.hasFailed || this.viewer.isChoosing ? 0 : (this.info?.frameRate ?? 0);
      const advances = frameRate > 0 && now >= due;
      if (advances) due = Math.max(now, due + 1000 / frameRate);
      if (advances || this.isStale) await this.inTurn(() => this.step(advances));
    }
  }

  private async step(advances: boolean): Promise<void> {
    const { info, target, isStale, controls } = this;
    if (!info) return;
    [this.isStale, this.target] = [false, undefined];
    try {
      const picture = await this.feed?.grab();
      const view = await this.studio.step({
        coding: controls.coding,
        keptShare: controls.keptShare,
        advances,
        picture,
        target,
      });
      this.viewer.show(view, info);
      if (isStale || performance.now() > this.captionTime) {
        this.captionTime = performance.now() + CAPTION_MILLISECONDS;
        showCaptions(this.viewer.panes, view, info);
      }
      if (view.warnings.length > 0) tell('warning', view.warnings.join('; '));
      if (this.hasFailed) tell('error');
      this.hasFailed = false;
    } catch (error) {
      this.hasFailed = true;
      tell('error', (error as Error).message);
    }
    find('#panes').ariaBusy = String(this.isStale);
    find('#panes').classList.toggle('failed', this.hasFailed);
    find<HTMLButtonElement>('#download').disabled = this.hasFailed;
  }
}
