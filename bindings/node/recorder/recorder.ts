// Several cameras into one archive.
import { Store } from './archive/store.js';
import { Channel, type ChannelContext } from './channel.js';
import type { RecorderEvent } from './messages.js';
import type { RecorderSettings } from './settings.js';

/** A segment is read whole by `export`. */
const MAX_SEGMENT_BYTES = 100e6;
/** The quota deletes whole segments, so each camera's share of it is cut into at least this many. */
const LEAST_SEGMENTS = 32;

export class Recorder {
  readonly channels: Channel[];
  private duration: number | undefined;
  private deadline: NodeJS.Timeout | undefined;

  private constructor(
    private readonly settings: RecorderSettings,
    private readonly context: Pick<ChannelContext, 'store' | 'scripts' | 'onEvent'>,
  ) {
    const { cameras, segment, quota = Infinity } = settings;
    const limits = { duration: segment, bytes: Math.min(MAX_SEGMENT_BYTES, quota / cameras.length / LEAST_SEGMENTS) };
    this.channels = cameras.map((camera) => new Channel(camera, { ...context, limits, onChange: () => this.review() }));
  }

  static async open(
    settings: RecorderSettings,
    scripts: ChannelContext['scripts'],
    onEvent: (event: RecorderEvent) => void,
  ): Promise<Recorder> {
    const names = settings.cameras.map(({ name }) => name);
    const store: Store = await Store.open(settings, names, {
      onDelete: (item) =>
        onEvent({ event: 'deleted', camera: item.camera, path: store.pathOf(item), bytes: item.bytes }),
      onWarning: (message) => onEvent({ event: 'warning', message }),
    });
    return new Recorder(settings, { store, scripts, onEvent });
  }

  /** Until every camera has ended, `stop` is called, or the cameras have run for `duration`. */
  async run(duration?: number): Promise<void> {
    this.duration = duration;
    const timer = setInterval(() => this.report('status'), this.settings.statusInterval / 1000);
    try {
      await Promise.all(this.channels.map((channel) => channel.run()));
      this.report('stopped');
    } finally {
      clearInterval(timer);
      clearTimeout(this.deadline);
      this.context.store.close();
    }
  }

  /** Every frame taken so far is still stored. */
  stop(): void {
    for (const channel of this.channels) channel.stop();
  }

  private review(): void {
    const states = this.channels.map(({ state }) => state);
    // Cameras that started while others were loading would lose their first frames to them.
    if (states.includes('loading')) return;
    for (const channel of this.channels) channel.start();
    if (this.duration) this.deadline ??= setTimeout(() => this.stop(), this.duration / 1000);
    // An absent camera is waited for only while there is another to record.
    if (states.every((state) => ['absent', 'ended', 'failed'].includes(state))) this.stop();
  }

  private report(event: string): void {
    const cameras = this.channels.map(({ camera, state, counts }) => ({ name: camera.name, state, ...counts }));
    this.context.onEvent({ event, cameras, archiveBytes: this.context.store.bytes, memory: process.memoryUsage.rss() });
  }
}
