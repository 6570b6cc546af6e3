import { checkOption } from '../core/checks.js';
import { H264Encoder as AnyScheduleEncoder } from '../h264/encode/encoder.js';
import type { H264EncoderOptions } from '../h264/encode/options.js';
import { GpuEngine } from './engine.js';

export interface GpuEncoderOptions extends H264EncoderOptions {
  /** A device of the caller's, which stays the caller's. Encoders that share one compile the shaders once. */
  device?: GPUDevice;
}

/** The encoder of `fieldcodec/h264` with `gpu` as its default schedule. */
export class H264Encoder extends AnyScheduleEncoder {
  /** Checks the options, finds a GPU, compiles the shaders, and allocates the memory on both sides. */
  static override async create(options: GpuEncoderOptions): Promise<H264Encoder> {
    if (typeof options !== 'object' || options === null) checkOption.fail('options', options, 'an object');
    const { device, schedule = 'gpu', ...rest } = options;
    if (device !== undefined && typeof device?.createComputePipelineAsync !== 'function') {
      checkOption.fail('device', device, 'a GPUDevice');
    }
    return this.start({ ...rest, schedule }, (runner, settings) => GpuEngine.start(runner, settings, device));
  }
}
