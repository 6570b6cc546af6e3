// One picture in one instance: its memory, its current tables, and the stages over its strips.
import { CodecError } from '../../core/errors.js';
import type { BlockRegion } from '../../core/region.js';
import type { CountsMapping } from '../counts-segment.js';
import { stretchOf } from './counts.js';
import { TRAILER, writeHeaders } from './headers.js';
import { fixedTables, type TablePair } from './huffman-tables.js';
import { inputBytesOf, InputStrip, stripHeightOf } from './input-strip.js';
import type { EncoderExports, EncoderInstance } from './module.js';
import { deadZoneFor, type Quantisation } from './quantisation.js';
import type { Settings } from './settings.js';

/** What outlives its stage, as in assembly/jpeg/encode/encoder.ts. */
export const Keep = { nothing: 0, strip: 1, levels: 2, coefficients: 3, samples: 4 } as const;

/** Up to six bytes a sample are kept, and addresses stay below 2 GB. */
const MAX_KEPT_SAMPLES = 2 ** 28;
const MAX_ADDRESS = 2 ** 31 - 1;
/** 64 codes of 31 bits with every byte stuffed, and a restart marker. */
const MAX_BLOCK_BYTES = 512;
const OUTPUT_MARGIN = 64;
/** The bits that a lone level of 1 is taken to cost: the least when the trellis has the last word, else the usual. */
const LEAST_LEVEL_BITS = 2;
const USUAL_LEVEL_BITS = 2.5;

export class Coder {
  readonly stages: EncoderExports;
  readonly input: InputStrip;
  readonly stripHeight: number;
  readonly stripCount: number;
  readonly mcusPerStrip: number;
  readonly blocksPerStrip: number;
  /** Luma and chroma have a table of each kind. */
  readonly tableCount: number;
  counts: CountsMapping | undefined;
  tables: TablePair[] = [];
  /** The end of the bytes written so far. */
  private outputEnd: number;
  private markedEnd = 0;
  private readonly outputStart: number;
  private steps: number[][] = [];
  private price = 0;
  private shielded = false;

  constructor(
    readonly instance: EncoderInstance,
    readonly settings: Settings,
    readonly keep: number,
  ) {
    const { source, componentCount, shiftX, shiftY } = settings;
    this.stages = instance.exports;
    this.stripHeight = stripHeightOf(settings);
    this.stripCount = Math.ceil(source.height / this.stripHeight);
    this.mcusPerStrip = Math.ceil(source.width / (8 << shiftX));
    this.blocksPerStrip = this.mcusPerStrip * ((1 << (shiftX + shiftY)) + componentCount - 1);
    this.tableCount = Math.min(componentCount, 2);
    if (keep >= Keep.levels && this.blocksPerStrip * this.stripCount * 64 > MAX_KEPT_SAMPLES) {
      const size = `${source.width}×${source.height}`;
      const remedy = 'a quality with fixed Huffman tables has no such limit';
      throw new CodecError('limit-exceeded', `${size} is past the limit of 2²⁸ samples for these options; ${remedy}`);
    }

    const shape = [source.width, source.height, componentCount, shiftX, shiftY, settings.precision] as const;
    this.outputStart = this.stages.configure(...shape, settings.restartInterval, inputBytesOf(settings), keep);
    this.outputEnd = this.outputStart;
    instance.reserve(this.outputStart);
    this.input = new InputStrip(instance, settings);
    this.setShields([]);
    this.setTables(
      fixedTables(settings.huffman === 'optimal' ? settings.tables : settings.huffman, settings.precision),
    );
    // An earlier picture's failure may have left counts behind.
    this.takeFrequencies();
  }

  /** Samples a unit of the frame's values, so that a quality means the same in counts however they are stretched. */
  get stretch(): number {
    return this.counts ? stretchOf(this.counts) : 1;
  }

  mapCounts(counts: CountsMapping): void {
    this.counts = counts;
    this.input.mapCounts(counts);
  }

  setQuantisation({ steps, price }: Quantisation): void {
    this.steps = steps;
    const exchange = new Uint16Array(this.instance.bytes.buffer, this.stages.exchangeAddress(), 64);
    steps.forEach((table, index) => {
      exchange.set(table);
      this.stages.loadSteps(index);
    });
    this.setPrice(price);
  }

  setPrice(price: number): void {
    this.price = price;
    this.stages.setDeadZones(deadZoneFor(price, this.thins ? LEAST_LEVEL_BITS : USUAL_LEVEL_BITS));
  }

  /** Only the trellis treats one MCU differently from another. */
  private get thins(): boolean {
    return this.settings.trellis || this.shielded;
  }

  /** Spares `regions`, in MCUs, some of the thinning; the strongest, all of it. Where one strip is kept, for `strip`. */
  setShields(regions: readonly BlockRegion[], strip = 0): void {
    const rows = this.keep >= Keep.levels ? this.stripCount : 1;
    const address = this.stages.shieldsAddress();
    const shields = this.instance.bytes.subarray(address, address + rows * this.mcusPerStrip).fill(0);
    const strongest = regions.reduce((most, { strength }) => Math.max(most, strength), 0);
    this.shielded = strongest > 0;
    for (const { left, top, right, bottom, strength } of strongest > 0 ? regions : []) {
      const shield = Math.round((255 * strength) / strongest);
      for (let row = Math.max(top - strip, 0); row < Math.min(bottom - strip, rows); row++) {
        const first = row * this.mcusPerStrip;
        for (let mcu = first + left; mcu < first + right; mcu++) shields[mcu] = Math.max(shields[mcu], shield);
      }
    }
  }

  setTables(tables: TablePair[]): void {
    this.tables = tables.slice(0, this.tableCount);
    const address = this.stages.exchangeAddress();
    const acOffset = 64;
    this.tables.forEach((pair, index) => {
      pair.forEach(({ counts, symbols }, isAc) => {
        this.instance.bytes.set(counts, address + isAc * acOffset);
        this.instance.bytes.set(symbols, address + isAc * acOffset + counts.length);
      });
      this.stages.loadCodes(index, acOffset);
    });
  }

  quantise(strip: number): void {
    if (this.price > 0 && this.thins) this.stages.thinStrip(strip, this.price);
    else this.stages.quantiseStrip(strip, this.price > 0);
  }

  /** How often `countStrip` has met each symbol since the last call, for each table's DC and AC. */
  takeFrequencies(): [dc: Uint32Array, ac: Uint32Array][] {
    return Array.from({ length: this.tableCount }, (_, index) => {
      this.stages.unloadCounts(index);
      const counts = new Uint32Array(this.instance.bytes.buffer, this.stages.exchangeAddress(), 512).slice();
      return [counts.subarray(0, 16), counts.subarray(256)];
    });
  }

  headers(): number[] {
    return writeHeaders(this.settings, this.steps, this.tables, this.counts);
  }

  private reserveOutput(bytes: number): void {
    const end = this.outputEnd + bytes + OUTPUT_MARGIN;
    if (end <= this.instance.bytes.length) return;
    if (end > MAX_ADDRESS) throw new CodecError('limit-exceeded', 'the file and its working memory would pass 2 GB');
    // Growing is slow, so do it seldom.
    this.instance.reserve(Math.min(MAX_ADDRESS, end + (end - this.outputStart) / 2));
  }

  private append(bytes: readonly number[]): void {
    this.reserveOutput(bytes.length);
    this.instance.bytes.set(bytes, this.outputEnd);
    this.outputEnd += bytes.length;
  }

  /** Writes a quantised strip, with the headers if it is the first and the trailer if it is the last. */
  write(strip: number): void {
    if (strip === 0) {
      this.append(this.headers());
      this.stages.startScan();
    }
    this.reserveOutput(this.blocksPerStrip * MAX_BLOCK_BYTES);
    this.outputEnd = this.stages.writeStrip(strip, this.outputEnd);
    if (strip === this.stripCount - 1) this.append(TRAILER);
  }

  /** Notes a place between strips to come back to. */
  mark(): void {
    this.markedEnd = this.outputEnd;
    this.stages.saveScan();
  }

  get bytesSinceMark(): number {
    return this.outputEnd - this.markedEnd;
  }

  rollBack(): void {
    this.outputEnd = this.markedEnd;
    this.stages.restoreScan();
  }

  /** Hands out the bytes written since the last call. */
  takeOutput(): Uint8Array<ArrayBuffer> {
    const output = this.instance.bytes.slice(this.outputStart, this.outputEnd);
    this.outputEnd = this.outputStart;
    return output;
  }
}
