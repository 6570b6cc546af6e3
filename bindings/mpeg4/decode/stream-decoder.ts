// From packets, or from pieces of a stream, to frames.
import { checkOutputSize } from '../../core/decoder-calls.js';
import { CodecError } from '../../core/errors.js';
import { splitUnits, UnitSplitter } from '../../core/start-code-units.js';
import type { Mpeg4Frame } from './frame-queue.js';
import { PictureDecoder } from './picture-decoder.js';
import { UnitDecoder, type UnitDecoderOptions } from './unit-decoder.js';
import { hasPicture, startCodeOf, startsFrame } from './units.js';

/** After an error, the frames that were already decoded come with the next call. */
export class StreamDecoder {
  private readonly splitter = new UnitSplitter();
  private hasInput = false;

  private constructor(readonly units: UnitDecoder) {}

  static async create(options: UnitDecoderOptions, module?: WebAssembly.Module): Promise<StreamDecoder> {
    return new StreamDecoder(new UnitDecoder(await PictureDecoder.create(module), options));
  }

  /** Takes the headers that a container keeps apart from the frames. */
  describe(description: Uint8Array): void {
    this.decodeUnits(splitUnits(description).filter((unit) => !hasPicture(unit)));
  }

  /** `data` ends where a unit does. */
  decodePacket(data: Uint8Array, timestamp?: number): Mpeg4Frame[] {
    this.hasInput ||= data.length > 0;
    this.units.decode(this.splitter.take());
    const units = splitUnits(data);
    if (timestamp !== undefined && units.some(hasPicture)) this.units.frames.addTimestamp(timestamp);
    this.decodeUnits(units);
    return this.units.frames.take();
  }

  decodePiece(piece: Uint8Array): Mpeg4Frame[] {
    const { splitter, units } = this;
    this.hasInput ||= piece.length > 0;
    this.decodeUnits(splitter.push(piece));
    units.refuseShortHeader(splitter.pending);
    // Only the next start code proves that a VOP has ended. But a piece that starts with one is most likely a packet,
    // and trying its last VOP now saves a frame of delay.
    if (startCodeOf(piece) !== undefined && hasPicture(splitter.pending) && units.tryPicture(splitter.pending))
      splitter.take();
    return units.frames.take();
  }

  flush(): Mpeg4Frame[] {
    const { units, hasInput } = this;
    const last = this.splitter.take();
    this.hasInput = false;
    try {
      if (!units.refused) units.decode(last);
    } finally {
      units.restart();
      units.frames.endStream();
    }
    if (hasInput && !units.layer && !units.refused) {
      throw new CodecError(
        'invalid-data',
        'there is no MPEG-4 video object layer header in the stream or its description',
      );
    }
    return units.frames.take();
  }

  /** After a failure: the frames that were decoded before it. */
  abandon(): Mpeg4Frame[] {
    this.units.frames.release();
    return this.units.frames.take();
  }

  private decodeUnits(units: Uint8Array[]): void {
    let framesLeft = units.filter((unit, index) => startsFrame(unit, units[index - 1])).length;
    let outputBytes = 0;
    for (const [index, unit] of units.entries()) {
      const { layer } = this.units;
      if (layer && startsFrame(unit, units[index - 1])) {
        const frameBytes = 1.5 * layer.width * layer.height;
        checkOutputSize(outputBytes + frameBytes * framesLeft--);
        outputBytes += frameBytes;
      }
      this.units.decode(unit);
    }
  }
}
