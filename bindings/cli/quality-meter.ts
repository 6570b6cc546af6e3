import { Comparer, type Comparison } from '../compare/comparer.js';
import type { Frame } from '../core/frame.js';
import { packedBytes } from '../formats/raw.js';

/** Compares an encoder's input with its reconstruction, which may come some frames later. */
export class QualityMeter {
  private readonly waiting: (Frame & { data: Uint8Array })[] = [];
  private spare: Uint8Array | undefined;

  private constructor(private readonly comparer: Comparer) {}

  static async create(): Promise<QualityMeter> {
    return new QualityMeter(await Comparer.create({ matchRanges: true }));
  }

  addSource(frame: Frame): void {
    const bytes = packedBytes(frame);
    const data = this.spare?.length === bytes.length ? this.spare : new Uint8Array(bytes.length);
    this.spare = undefined;
    data.set(bytes);
    this.waiting.push({ ...frame, layout: undefined, data });
  }

  addReconstruction(frame: Frame): void {
    const [source] = this.waiting.splice(0, 1);
    this.comparer.add(source, frame);
    this.spare = source.data;
  }

  result(): Comparison {
    return this.comparer.result();
  }
}
