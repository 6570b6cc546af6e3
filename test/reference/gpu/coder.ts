// The twins in the GPU's place, so that the whole schedule can be tested and tuned without one.
import type { FrameCoder, FrameOrder } from '../../../bindings/gpu/coder.js';
import { GpuEngine } from '../../../bindings/gpu/engine.js';
import type { Size } from '../../../bindings/gpu/layout.js';
import { isFolded, KEPT_PICTURES, shadersOf } from '../../../bindings/gpu/passes.js';
import { FOLD_PERIOD } from '../../../bindings/gpu/wavefront.js';
import { H264Encoder } from '../../../bindings/h264/index.js';
import { deblock, pack, place, strengths } from './filter.js';
import { inter, interpolate } from './inter.js';
import { intra } from './intra.js';
import { search } from './search.js';
import { State } from './state.js';

const TWINS = { interpolate, search, inter, intra, place, pack, strengths, deblock };

export class TwinCoder implements FrameCoder {
  readonly state: State;
  private readonly kept: { picture: Uint8Array; records: Int32Array }[];

  constructor(
    { columns, rows }: Size,
    private readonly period = FOLD_PERIOD,
  ) {
    const { picture, records } = (this.state = new State(columns, rows));
    this.kept = Array.from({ length: KEPT_PICTURES }, () => ({ picture: picture.slice(), records: records.slice() }));
  }

  begin({ upload, index }: FrameOrder) {
    const earlier = this.kept.at((index % KEPT_PICTURES) - 1);
    Object.assign(this.state, this.kept[index % KEPT_PICTURES], {
      reference: earlier.picture,
      earlierRecords: earlier.records,
    });
    this.state.take(upload);
  }

  runShader(shader: keyof typeof TWINS, order: FrameOrder) {
    TWINS[shader](this.state, isFolded(shader, order) ? this.period : Infinity);
  }

  result({ wantsPicture }: FrameOrder) {
    const { packed, picture } = this.state;
    return {
      packed: new Uint8Array(packed.slice(0, packed[1]).buffer),
      picture: picture.slice(0, wantsPicture ? undefined : 0),
    };
  }

  async run(order: FrameOrder) {
    this.begin(order);
    for (const shader of shadersOf(order)) this.runShader(shader, order);
    return this.result(order);
  }

  close() {}
}

/** An encoder class for the gpu schedule, with what `coderFor` gives in the GPU's place. */
export const encoderWith = (coderFor: (size: Size) => FrameCoder) =>
  class extends H264Encoder {
    static create(options) {
      return this.start(
        { ...options, schedule: 'gpu' },
        async (runner, settings) => new GpuEngine(runner, settings, coderFor(settings)),
      );
    }
  };

export const TwinEncoder = encoderWith((size) => new TwinCoder(size));
