// Takes one file through the module, scan by scan.
import { CodecError } from '../../core/errors.js';
import type { Frame } from '../../core/frame.js';
import { CodingTables } from './coding-tables.js';
import { SCALE_ONE } from '../counts-segment.js';
import { type DecoderInstance, Finding, MODELS } from './module.js';
import { FrameWriter, type OutputFormat } from './frame-writer.js';
import { type Geometry, geometryOf } from './geometry.js';
import { isFrameMarker, type JpegHeader } from './header.js';
import { Marker } from '../markers.js';
import { Coverage, readScanHeader, type ScanHeader } from './scan-header.js';
import { cutOff, damaged, readSegment } from './segments.js';

export interface PictureSettings {
  format: OutputFormat | undefined;
  orientation: number;
  salvage: boolean;
}

/** Every scan costs a pass over the picture, however few its bytes. Encoders write about ten. */
const MAX_SCANS = 256;
/** Keeps every address a positive 32-bit integer. */
const MAX_MEMORY_BYTES = 2 ** 31;

export class PictureDecoder {
  readonly warnings = new Set<string>();
  private readonly geometry: Geometry;
  private readonly tables = new CodingTables();
  private readonly coverage: Coverage;
  private writer: FrameWriter | undefined;
  /** Whether one scan holds everything, so that each row can be output as soon as it is read. */
  private isSingleScan = false;
  private scanCount = 0;

  constructor(
    private readonly instance: DecoderInstance,
    private readonly bytes: Uint8Array,
    private readonly header: JpegHeader,
    private readonly settings: PictureSettings,
  ) {
    this.geometry = geometryOf(header);
    this.coverage = new Coverage(header.components.length);
  }

  decode(): Frame {
    try {
      this.readSegments();
    } catch (error) {
      if (!(error instanceof CodecError) || error.code === 'limit-exceeded' || this.scanCount === 0) throw error;
      this.report(error);
    }
    if (!this.writer) throw damaged('it has no scan');
    if (!this.isSingleScan) for (let row = 0; row < this.geometry.mcuRows; row++) this.writer.writeMcuRow(row);
    return this.writer.finish();
  }

  /** A fault that loses part of the picture. */
  private report(error: CodecError): void {
    if (!this.settings.salvage) throw error;
    this.warnings.add(error.message);
  }

  private readSegments(): void {
    let segment = readSegment(this.bytes, 2);
    while (segment && segment.marker !== Marker.EOI && segment.marker !== Marker.SOI) {
      if (segment.followsJunk) this.warnings.add('the JPEG file has stray bytes between its segments');
      let { end } = segment;
      if (segment.marker === Marker.SOS) {
        end = this.decodeScan(readScanHeader(segment.payload, this.header), end);
        // Nothing that follows can change the picture.
        if (this.coverage.isComplete) return;
      } else if (this.scanCount > 0 && isFrameMarker(segment.marker)) throw damaged('it has two frame headers');
      else this.tables.update(segment);
      segment = readSegment(this.bytes, end);
    }
    if (segment?.marker !== Marker.EOI) throw cutOff(`after scan ${this.scanCount}`);
    if (!this.coverage.isEnough) throw damaged('a component has no scan');
  }

  private allocate(firstScan: ScanHeader): FrameWriter {
    const { instance, header, geometry, bytes, settings } = this;
    const { exports } = instance;
    // Even a blank block takes a bit, so a few bytes that claim a huge picture get no memory.
    const blocks = geometry.components.reduce((sum, { width, height }) => sum + (width * height) / 64, 0);
    if (8 * bytes.length < blocks && !settings.salvage) {
      throw cutOff(`or has a wrong size: ${bytes.length} bytes cannot hold ${header.width}×${header.height} pixels`);
    }

    this.isSingleScan = header.process !== 'progressive' && firstScan.components.length === header.components.length;
    exports.beginPicture(header.width, header.height, header.precision, MODELS.indexOf(header.colorModel));
    for (const { across, down } of geometry.components) exports.addComponent(across, down);
    if (header.counts) exports.setCounts(header.counts.bitDepth, header.counts.offset, header.counts.scale * SCALE_ONE);
    const canvas = exports.layOut(bytes.length, !this.isSingleScan);
    const writer = new FrameWriter(instance, header, geometry, canvas, settings.orientation, settings.format);
    const end = canvas + writer.canvasBytes;
    if (end > MAX_MEMORY_BYTES) {
      const message = `decoding this JPEG file takes ${Math.ceil(end / 2 ** 20)} MB of memory; the limit is 2048 MB`;
      throw new CodecError('limit-exceeded', message);
    }
    instance.reserve(end);
    instance.bytes.set(bytes, exports.clearPicture());
    return writer;
  }

  private loadTables(scan: ScanHeader): void {
    const { exports, bytes: memory } = this.instance;
    const input = exports.tableInput();
    const loadHuffman = (isAc: boolean, ids: number[]): void => {
      for (const id of new Set(ids)) {
        memory.set(this.tables.huffman(isAc, id), input);
        exports.loadHuffmanTable(isAc, id);
      }
    };
    if (scan.last > 0)
      loadHuffman(
        true,
        scan.components.map(({ acTable }) => acTable),
      );
    if (scan.first > 0 || scan.highBit > 0) return;
    loadHuffman(
      false,
      scan.components.map(({ dcTable }) => dcTable),
    );

    // A component keeps the quantisation table that was in force at its first scan.
    const steps = new Uint16Array(memory.buffer, input, 64);
    for (const { index } of scan.components) {
      this.tables.copyQuantisation(this.header.components[index].quantisationTable, steps);
      exports.loadQuantisation(index);
    }
  }

  /** Returns the offset of the marker after the scan. */
  private decodeScan(scan: ScanHeader, offset: number): number {
    if (this.scanCount === MAX_SCANS) {
      throw new CodecError('limit-exceeded', `the JPEG file has more scans than the limit of ${MAX_SCANS}`);
    }
    this.coverage.add(scan);
    this.writer ??= this.allocate(scan);
    this.loadTables(scan);
    this.scanCount++;

    const { exports } = this.instance;
    const isInterleaved = scan.components.length > 1;
    exports.beginScan(offset, this.tables.restartInterval);
    if (this.header.process === 'progressive') {
      exports.setProgression(scan.first, scan.last, scan.lowBit, scan.highBit > 0);
    }
    for (const { index, dcTable, acTable } of scan.components) {
      exports.addScanComponent(index, dcTable, acTable, isInterleaved);
    }

    const { mcuRows, components } = this.geometry;
    const rows = isInterleaved ? mcuRows : Math.ceil(components[scan.components[0].index].height / 8);
    let known = 0;
    for (let row = 0; row < rows; row++) {
      const findings = exports.decodeScanRow(row);
      if (findings !== known) this.reportFindings(findings & ~known, (row + 0.5) / rows);
      known = findings;
      if (this.isSingleScan) this.writer.writeMcuRow(row);
    }
    this.reportFindings(exports.endScan() & ~known, 1);
    return exports.scanEnd();
  }

  /** `progress` says how far down the picture the scan is, from 0 to 1. */
  private reportFindings(findings: number, progress: number): void {
    const where = `in scan ${this.scanCount}, near line ${Math.floor(progress * this.header.height)}`;
    if (findings & Finding.damage) this.report(damaged(`its coded data is corrupt ${where}`));
    if (findings & Finding.endOfFile) this.report(cutOff(where));
    if (findings & Finding.spareBytes) this.warnings.add('the JPEG file has spare bytes after coded data');
  }
}
