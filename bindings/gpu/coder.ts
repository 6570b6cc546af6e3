// The GPU's half of the encoder: a frame goes in as one upload, and its macroblocks come out as one read-back.
import { CodecError } from '../core/errors.js';
import { cannotRun, checkDevice, requestDevice } from './device.js';
import { bufferBytes, FRAME_FIELDS, type Size } from './layout.js';
import { type FrameShape, Passes, shadersOf } from './passes.js';
import { pipelinesFor } from './pipelines.js';
import { ReadBack } from './read-back.js';

/** How much to read for each macroblock before a frame of that kind has been seen. */
const FIRST_GUESS_BYTES = { key: 256, delta: 96 };
/** How much more than the recent frames of its kind is read of a frame, and how quickly a large one is forgotten. */
const HEADROOM = 1.5;
const MEMORY = 0.9;
const SERIAL_OFFSET = 4 * FRAME_FIELDS.indexOf('serial');

export interface FrameOrder extends FrameShape {
  /** Is read before `run` returns. */
  upload: Uint8Array;
  wantsPicture: boolean;
}

export interface FrameResult {
  /** See layout.ts. */
  packed: Uint8Array;
  /** The reconstruction; empty unless it was asked for. */
  picture: Uint8Array;
}

/** Runs frames in the order of the calls. A rejection means that it can run no more. */
export interface FrameCoder {
  run(order: FrameOrder): Promise<FrameResult>;
  close(): void;
}

const wordAt = (bytes: Uint8Array, at: number): number =>
  new DataView(bytes.buffer, bytes.byteOffset).getUint32(at, true);

export class GpuCoder implements FrameCoder {
  private readonly readBack: ReadBack;
  private readonly expectedBytes: Partial<typeof FIRST_GUESS_BYTES> = {};

  private constructor(
    private readonly device: GPUDevice,
    private readonly ownsDevice: boolean,
    private readonly passes: Passes,
    private readonly size: Size,
  ) {
    this.readBack = new ReadBack(device);
  }

  /** Uses the `given` device, or else one of its own. */
  static async open(size: Size, given?: GPUDevice): Promise<GpuCoder> {
    if (given) checkDevice(given, size);
    const device = given ?? (await requestDevice(size));
    try {
      const pipelines = await pipelinesFor(device);
      device.pushErrorScope('out-of-memory');
      const passes = new Passes(device, pipelines, size);
      if (!(await device.popErrorScope())) return new GpuCoder(device, !given, passes, size);
      passes.close();
      throw new CodecError('limit-exceeded', 'the GPU has too little memory for a picture of this size');
    } catch (cause) {
      if (!given) device.destroy();
      throw cause instanceof CodecError ? cause : cannotRun(`the shaders did not load (${String(cause)})`, cause);
    }
  }

  async run(order: FrameOrder): Promise<FrameResult> {
    const { device, passes, size } = this;
    const { upload, index } = order;
    const serial = wordAt(upload, SERIAL_OFFSET);
    // Node's WebGPU crashes on a view of shared memory.
    const unshared = upload.buffer instanceof ArrayBuffer ? (upload as Uint8Array<ArrayBuffer>) : upload.slice();
    device.queue.writeBuffer(passes.buffer('frame', index), 0, unshared);
    const commands = device.createCommandEncoder();
    const pass = commands.beginComputePass();
    for (const shader of shadersOf(order)) passes.dispatch(pass, shader, order);
    pass.end();

    // A copy's length is fixed before the GPU knows how much there is, so it is a guess with some room.
    const kind = order.isKey ? 'key' : 'delta';
    const buffer = passes.buffer('packed', index);
    const expected = this.expectedBytes[kind] ?? FIRST_GUESS_BYTES[kind] * size.columns * size.rows;
    const guess = Math.min(buffer.size, 4 * Math.ceil((HEADROOM * expected) / 4));
    const picture = { buffer: passes.buffer('picture', index), offset: 0, bytes: bufferBytes(size).picture };
    const pieces = [{ buffer, offset: 0, bytes: guess }, ...(order.wantsPicture ? [picture] : [])];
    const read = await this.readBack.after(commands, pieces);
    const length = 4 * wordAt(read, 4);
    if (wordAt(read, 0) !== serial || length > buffer.size) throw new Error('it did not run the frame');
    this.expectedBytes[kind] = Math.max(length, MEMORY * (this.expectedBytes[kind] ?? 0));
    if (length <= guess) return { packed: read.subarray(0, length), picture: read.subarray(guess) };

    const packed = new Uint8Array(length);
    const rest = { buffer, offset: guess, bytes: length - guess };
    packed.set(read.subarray(0, guess));
    packed.set(await this.readBack.after(device.createCommandEncoder(), [rest]), guess);
    return { packed, picture: read.subarray(guess) };
  }

  close(): void {
    this.readBack.close();
    this.passes.close();
    if (this.ownsDevice) this.device.destroy();
  }
}
