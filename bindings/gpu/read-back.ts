// Brings bytes from the GPU through buffers that are kept for the next frame.
import { MAP_READ, USAGE } from './flags.js';

export interface Piece {
  buffer: GPUBuffer;
  offset: number;
  bytes: number;
}

export class ReadBack {
  private readonly all = new Set<GPUBuffer>();
  private readonly free: GPUBuffer[] = [];

  constructor(private readonly device: GPUDevice) {}

  /** Submits `commands` at once, and then copies of `pieces`. Resolves to the pieces end to end. */
  async after(commands: GPUCommandEncoder, pieces: Piece[]): Promise<Uint8Array> {
    const length = pieces.reduce((sum, { bytes }) => sum + bytes, 0);
    const staging = this.take(length);
    let at = 0;
    for (const { buffer, offset, bytes } of pieces) {
      commands.copyBufferToBuffer(buffer, offset, staging, at, bytes);
      at += bytes;
    }
    this.device.queue.submit([commands.finish()]);
    await staging.mapAsync(MAP_READ, 0, length);
    const bytes = new Uint8Array(staging.getMappedRange(0, length)).slice();
    staging.unmap();
    this.free.push(staging);
    return bytes;
  }

  close(): void {
    for (const buffer of this.all) buffer.destroy();
  }

  private take(bytes: number): GPUBuffer {
    const kept = this.free.pop();
    if (kept && kept.size >= bytes) return kept;
    if (kept && this.all.delete(kept)) kept.destroy();
    const size = 2 ** (32 - Math.clz32(bytes - 1));
    const buffer = this.device.createBuffer({ size, usage: USAGE.mapRead | USAGE.copyTarget });
    this.all.add(buffer);
    return buffer;
  }
}
