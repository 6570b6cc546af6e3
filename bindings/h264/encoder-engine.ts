import type { ColorSpace } from '../core/color-space.js';
import type { CheckedFrame } from '../core/frame.js';
import type { Packet } from '../core/packet.js';
import { TileImporter } from '../core/tile-importer.js';
import type { WasmInstance } from '../core/wasm.js';
import { type RowStage, runSingle } from '../schedules/single.js';
import type { EncoderExports } from './encoder-module.js';
import { PRESETS, type Settings } from './encoder-options.js';
import type { Level } from './levels.js';

const SEQUENCE_BYTES = 64;

/** Drives one instance of the encoder's module. Everything it is given has been checked. */
export class EncoderEngine {
  /** A QP offset for each macroblock, which `encode` applies when told to. */
  readonly qpOffsets: Int8Array;

  private readonly encoder: number;
  private readonly sequence: number;
  private readonly importer: TileImporter;
  private readonly stages: RowStage[];

  constructor(
    private readonly wasm: WasmInstance<EncoderExports>,
    private readonly settings: Settings,
    level: Level,
  ) {
    const { exports } = wasm;
    const { columns, rows, qp, bitrate, frameRate, gop, sceneCut } = settings;
    const encoder = (this.encoder = exports.createEncoder(columns, rows));
    const worker = exports.createWorker(encoder);
    this.sequence = exports.take(encoder, SEQUENCE_BYTES);
    this.importer = new TileImporter(wasm, exports.take(encoder, TileImporter.bytesFor(columns)), columns);
    wasm.reserve(exports.take(encoder, 0));

    exports.configure(
      encoder,
      PRESETS.indexOf(settings.preset),
      qp,
      bitrate,
      frameRate,
      gop,
      sceneCut,
      level.verticalRange,
    );
    this.qpOffsets = new Int8Array(wasm.bytes.buffer, exports.qpOffsets(encoder), columns * rows);
    const { analyseRow, codeRow, deblockRow, interpolateRow } = exports;
    this.stages = [analyseRow, codeRow, deblockRow, interpolateRow].map(
      (stage) => (row) => stage(encoder, worker, row),
    );
  }

  /** Call once, before the first frame, with the result of `sequenceFields`. */
  startSequence(fields: number[]): void {
    new Uint32Array(this.wasm.bytes.buffer, this.sequence, fields.length).set(fields);
    this.wasm.exports.writeParameterSets(this.encoder, this.sequence);
  }

  encode(
    frame: CheckedFrame,
    color: ColorSpace,
    forceKey: boolean,
    hasQpOffsets: boolean,
  ): Pick<Packet, 'type' | 'data'> {
    const { exports, bytes } = this.wasm;
    const { encoder } = this;
    for (let row = 0; row < this.settings.rows; row++) {
      this.importer.importRow(frame, color, row, exports.sourceRow(encoder, row));
      exports.lookAtRow(encoder, row);
    }
    const type = exports.beginFrame(encoder, forceKey, hasQpOffsets) ? 'key' : 'delta';
    let end = 0;
    // Rate control may ask for the frame again at another QP.
    while (end === 0) {
      runSingle(this.stages, this.settings.rows);
      end = exports.endFrame(encoder);
    }
    return { type, data: bytes.slice(exports.packetStart(encoder), end) };
  }

  /** The last frame as a decoder shows it, as packed I420 of an even size. */
  reconstruction(width: number, height: number): Uint8Array {
    const start = this.wasm.exports.exportReconstruction(this.encoder, width, height);
    return this.wasm.bytes.slice(start, start + (width * height * 3) / 2);
  }
}
