// A stream's buffers on the GPU, and the dispatches that code a frame in them.
import { USAGE } from './flags.js';
import { BORDER, bufferBytes, type Size } from './layout.js';
import type { Pipelines, ShaderName } from './pipelines.js';
import type { BufferName } from './shaders/common.js';
import { INTERPOLATE_WORKGROUP } from './shaders/interpolate.js';
import { TABLES } from './tables.js';
import { diagonalsOf, FOLD_PERIOD, type Wave, wavesOf } from './wavefront.js';

/** The reference, a frame that rate control may yet reject, and the frame that was started on top of it. */
export const KEPT_PICTURES = 3;
/** A frame may need a second read while the next is being packed. */
const KEPT_PACKED = 2;
/** The default of minUniformBufferOffsetAlignment. */
const WAVE_BYTES = 256;

export interface FrameShape {
  /** Counts frames. Each predicts from the last that was run with the index before. */
  index: number;
  isKey: boolean;
  /** Much of it may be intra, so intra gets the whole wavefront, not the folded one. */
  expectsIntra: boolean;
}

export function shadersOf({ isKey }: FrameShape): ShaderName[] {
  const motion: ShaderName[] = isKey ? [] : ['interpolate', 'search', 'inter'];
  return [...motion, 'intra', 'place', 'pack', 'strengths', 'deblock'];
}

export const isFolded = (shader: ShaderName, { isKey, expectsIntra }: FrameShape): boolean =>
  shader === 'search' || !(isKey || expectsIntra);

export class Passes {
  private readonly owned: GPUBuffer[] = [];
  /** What is kept from frame to frame has several buffers, which take turns. */
  private readonly buffers: Record<Exclude<BufferName, 'reference' | 'earlierRecords'>, GPUBuffer[]>;
  private readonly bindings = new Map<string, GPUBindGroup>();
  /** The folded waves, then the whole ones, as in the `wave` buffer. */
  private readonly waves: Wave[];
  private readonly foldedWaves: number;

  constructor(
    private readonly device: GPUDevice,
    private readonly pipelines: Pipelines,
    private readonly size: Size,
    period = FOLD_PERIOD,
  ) {
    const bytes = bufferBytes(size);
    const create = (length: number, count = 1): GPUBuffer[] =>
      Array.from({ length: count }, () => this.create(length, USAGE.storage));
    const folded = wavesOf(size, period);
    this.foldedWaves = folded.length;
    this.waves = [...folded, ...wavesOf(size, diagonalsOf(size))];
    const waveWords = new Int32Array((this.waves.length * WAVE_BYTES) / 4);
    for (const [index, wave] of this.waves.entries())
      waveWords.set([wave.phase, wave.period, wave.firstRow], (index * WAVE_BYTES) / 4);
    this.buffers = {
      wave: [this.createWith(waveWords, USAGE.uniform)],
      tables: [this.createWith(Int32Array.from(Object.values(TABLES).flat()), USAGE.storage)],
      frame: create(bytes.upload),
      planes: create(bytes.planes),
      records: create(bytes.records, KEPT_PICTURES),
      unfiltered: create(bytes.picture),
      slots: create(bytes.slots),
      places: create(bytes.places),
      strengths: create(bytes.strengths),
      picture: create(bytes.picture, KEPT_PICTURES),
      packed: create(bytes.packed, KEPT_PACKED),
    };
  }

  /** The buffer that frame number `index` knows by `name`. */
  buffer(name: BufferName, index: number): GPUBuffer {
    if (name === 'reference' || name === 'earlierRecords')
      return this.buffer(name === 'reference' ? 'picture' : 'records', index + KEPT_PICTURES - 1);
    const turns = this.buffers[name];
    return turns[index % turns.length];
  }

  dispatch(pass: GPUComputePassEncoder, shader: ShaderName, frame: FrameShape): void {
    const bindings = this.bindingsOf(shader, frame.index);
    pass.setPipeline(this.pipelines[shader].pipeline);
    if (!this.pipelines[shader].buffers.includes('wave')) {
      pass.setBindGroup(0, bindings);
      pass.dispatchWorkgroups(...this.workgroupsOf(shader));
      return;
    }
    const [first, end] = isFolded(shader, frame) ? [0, this.foldedWaves] : [this.foldedWaves, this.waves.length];
    for (let wave = first; wave < end; wave++) {
      pass.setBindGroup(0, bindings, [wave * WAVE_BYTES]);
      pass.dispatchWorkgroups(...this.waves[wave].workgroups);
    }
  }

  close(): void {
    for (const buffer of this.owned) buffer.destroy();
  }

  private workgroupsOf(shader: ShaderName): [x: number, y: number] {
    const { columns, rows } = this.size;
    const cover = (threads: number): number => Math.ceil(threads / INTERPOLATE_WORKGROUP);
    if (shader === 'interpolate') return [cover(4 * columns + BORDER / 2), cover(16 * rows + 2 * BORDER)];
    if (shader === 'deblock') return [columns + 1, 1];
    return shader === 'place' ? [1, 1] : [columns, rows];
  }

  private bindingsOf(shader: ShaderName, index: number): GPUBindGroup {
    const { layout, buffers } = this.pipelines[shader];
    const key = `${shader} ${index % (KEPT_PICTURES * KEPT_PACKED)}`;
    const bindings =
      this.bindings.get(key) ??
      this.device.createBindGroup({
        layout,
        entries: buffers.map((name, binding) => ({
          binding,
          resource: { buffer: this.buffer(name, index), ...(name === 'wave' && { size: WAVE_BYTES }) },
        })),
      });
    this.bindings.set(key, bindings);
    return bindings;
  }

  private create(size: number, usage: number): GPUBuffer {
    const buffer = this.device.createBuffer({ size, usage: usage | USAGE.copySource | USAGE.copyTarget });
    this.owned.push(buffer);
    return buffer;
  }

  private createWith(words: Int32Array<ArrayBuffer>, usage: number): GPUBuffer {
    const buffer = this.create(words.byteLength, usage);
    this.device.queue.writeBuffer(buffer, 0, words);
    return buffer;
  }
}
