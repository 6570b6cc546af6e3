// What encoding and decoding share on the master's side: the schedule, and the engine that stills are lent.
import type { EmbeddedModule } from '../core/wasm.js';
import { JobRing } from '../schedules/ring.js';
import type { Runner } from '../schedules/runner.js';
import { type ScheduleOptions, startRunner } from '../schedules/start.js';
import { type FieldExports, Slots, THREADED_SLOTS } from './slots.js';

export type FieldsRunner<Exports> = Runner<Exports, 'fields'>;

/** Worker 0 takes the top field and worker 1 the bottom one. Frames of one field go to each in turn. */
export const laneOf = (field: number, fieldCount: number, frame: number): number =>
  fieldCount > 1 ? field : frame % 2;

/** A job from one task a field. */
export function deal<Pass>(tasks: Pass[][], frame: number): Pass[][] {
  return laneOf(0, tasks.length, frame) ? [[], ...tasks] : tasks;
}

export function startFields<Exports>(
  module: EmbeddedModule<Exports>,
  options: ScheduleOptions<'fields'>,
): Promise<FieldsRunner<Exports>> {
  return startRunner(module, options, { name: 'fields', workers: 2 });
}

export class Engine<Exports extends FieldExports, Result> {
  readonly ring: JobRing<Result>;
  protected readonly slots: Slots;
  /** The workspace that the last frame touched, which the benchmarks report. */
  usedKilobytes = 0;

  constructor(readonly runner: FieldsRunner<Exports>) {
    this.ring = new JobRing(runner, runner.schedule === 'single' ? 1 : THREADED_SLOTS);
    this.slots = new Slots(runner.wasm, this.ring.slots);
  }
}

/** WebAssembly memory cannot shrink, so an engine that has grown past this is let go. */
const MAX_IDLE_BYTES = 128 << 20;

/** One engine on the caller's thread for all still pictures. Calls that overlap take turns in its ring. */
export class StillEngine<Exports extends FieldExports, Lent extends Engine<Exports, unknown>> {
  private kept: { engine: Promise<Lent>; module: WebAssembly.Module | undefined } | undefined;

  constructor(
    private readonly embedded: EmbeddedModule<Exports>,
    private readonly wrap: new (runner: FieldsRunner<Exports>) => Lent,
  ) {}

  async lend<Result>(module: WebAssembly.Module | undefined, work: (engine: Lent) => Promise<Result>): Promise<Result> {
    if (!this.kept || this.kept.module !== module) {
      const started = startFields(this.embedded, { schedule: 'single', module });
      this.kept = { engine: started.then((runner) => new this.wrap(runner)), module };
    }
    let isWorthKeeping = false;
    try {
      const engine = await this.kept.engine;
      const result = await work(engine);
      isWorthKeeping = engine.runner.wasm.bytes.length <= MAX_IDLE_BYTES;
      return result;
    } finally {
      if (!isWorthKeeping) this.kept = undefined;
    }
  }
}
