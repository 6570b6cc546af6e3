import { isBytes, toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { Closable } from '../../core/closable.js';
import { checkOutputSize, checkPacket, type DecoderInput, guarded } from '../../core/decoder-calls.js';
import { CodecError } from '../../core/errors.js';
import { Outbox } from '../../core/outbox.js';
import { checkUnitSize, hasStartCode, splitUnits, UnitSplitter } from '../../core/start-code-units.js';
import { parseDescription, splitByLength } from './description.js';
import { Engine } from './engine.js';
import type { H264DecoderOptions, H264Frame, H264Packet, H264StreamInfo } from './types.js';
import { isSlice, UnitDecoder } from './unit-decoder.js';

const nalUnitsOf = (units: Uint8Array[]): Uint8Array[] => units.filter(hasStartCode).map((unit) => unit.subarray(3));
/** A first bit of 1 is a first_mb_in_slice of 0. */
const startsPicture = (nal: Uint8Array): boolean => isSlice(nal) && nal[1] >= 0x80;

/** A packet that holds several frames, or only some slices of one, is taken as it comes. */
function decodeUnits(units: UnitDecoder, nals: Uint8Array[], timestamp?: number): void {
  const [firstPicture, firstBytes] = [units.pictures.count, units.heldBytes];
  let picturesLeft = nals.filter(startsPicture).length;
  for (const nal of nals) {
    checkOutputSize(units.heldBytes - firstBytes + picturesLeft * units.frameBytes);
    picturesLeft -= Number(startsPicture(nal));
    units.decode(nal, units.pictures.count === firstPicture ? timestamp : undefined);
  }
}

/** Decodes progressive 8-bit H.264 of the Constrained Baseline, Main and High profiles. */
export class H264Decoder extends Closable {
  #units: UnitDecoder | undefined;
  readonly #outbox: Outbox<H264Frame>;
  readonly #splitter = new UnitSplitter();
  /** How much of the splitter's pending unit is decoded already. Infinity once nothing more of it can matter. */
  #triedBytes = 0;
  /** Zero for Annex B. */
  readonly #lengthBytes: number;
  /** How many pictures there were before this stream, and its first few bytes. */
  #stream: { firstPicture: number; head?: number[] } = { firstPicture: 0 };

  private constructor(units: UnitDecoder, outbox: Outbox<H264Frame>, lengthBytes: number) {
    super();
    this.#units = units;
    this.#outbox = outbox;
    this.#lengthBytes = lengthBytes;
  }

  static async create(options: H264DecoderOptions = {}): Promise<H264Decoder> {
    checkOption.object('options', options, ['description', 'format', 'maxPixels', 'onWarning', 'module']);
    const record = options.description === undefined ? undefined : toBytes('description', options.description).slice();
    const description = record && parseDescription(record);
    const onWarning = checkOption.callback('onWarning', options.onWarning);
    const outbox = new Outbox<H264Frame>();
    const settings = {
      format: checkOption.choice('format', options.format ?? 'I420', ['I420', 'RGBA'] as const),
      maxPixels: checkOption.number('maxPixels', options.maxPixels ?? Infinity, 1, Infinity),
      onWarning: (message: string) => outbox.tell(onWarning, message),
    };
    const units = new UnitDecoder(await Engine.create(options.module), settings);
    for (const nal of description?.parameterSets ?? []) units.decode(nal);
    return new H264Decoder(units, outbox, description?.lengthBytes ?? 0);
  }

  /** What the stream says about itself. It is undefined until a slice has been decoded. */
  get streamInfo(): H264StreamInfo | undefined {
    const sequence = this.#units?.sequence;
    if (!sequence) return undefined;
    const { frameRate, pixelAspect, chromaLocation } = structuredClone(sequence.usability);
    return { frameRate, pixelAspect, chromaLocation, monochrome: sequence.chromaFormat === 0 };
  }

  /** Takes a packet, or any piece of an Annex B stream, and returns the frames that are now due, in display order. */
  async decode(input: DecoderInput<H264Packet>): Promise<H264Frame[]> {
    return this.#run((units) => {
      if (isBytes(input) && this.#lengthBytes === 0) return this.#decodePiece(units, toBytes('input', input));
      const { data, timestamp } = checkPacket(input);
      this.#decodePacket(units, data, timestamp);
    });
  }

  /** Ends the stream and returns its last frames. Another may follow, starting with a key frame. */
  async flush(): Promise<H264Frame[]> {
    return this.#run((units) => {
      const { firstPicture, head } = this.#stream;
      try {
        this.#decodePending(units);
      } finally {
        units.flush();
        this.#stream = { firstPicture: units.pictures.count };
      }
      if (head && units.pictures.count === firstPicture) units.explainNoPicture(head);
    });
  }

  /** Lets go of the decoder's memory. Calling it again does nothing. */
  close(): void {
    this.#units = undefined;
    this.#splitter.take();
  }

  /** Frames that were due before an error are returned by the next call. */
  #run(job: (units: UnitDecoder) => void): H264Frame[] {
    const units = this.#units;
    if (!units) throw new CodecError('closed', 'the decoder is closed');
    return guarded('H.264', this, this.#outbox, () => (job(units), units.takeFrames()));
  }

  #noteHead(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#stream.head ??= [...bytes.subarray(0, 8)];
  }

  #decodePending(units: UnitDecoder): void {
    this.#decodeCompleted(units, [this.#splitter.take()]);
  }

  /** The first of `completed` is the unit that was pending. */
  #decodeCompleted(units: UnitDecoder, completed: Uint8Array[]): void {
    if (completed.length === 0) return;
    const isDone = completed[0].subarray(this.#triedBytes).every((byte) => byte === 0);
    this.#triedBytes = 0;
    decodeUnits(units, nalUnitsOf(completed.slice(isDone ? 1 : 0)));
  }

  #decodePacket(units: UnitDecoder, packet: Uint8Array, timestamp: number | undefined): void {
    checkUnitSize(packet.length);
    this.#decodePending(units);
    this.#noteHead(packet);
    const nals = this.#lengthBytes ? splitByLength(packet, this.#lengthBytes) : nalUnitsOf(splitUnits(packet));
    decodeUnits(units, nals, timestamp);
  }

  #decodePiece(units: UnitDecoder, piece: Uint8Array): void {
    this.#noteHead(piece);
    this.#decodeCompleted(units, this.#splitter.push(piece));
    // Only the next start code shows where a unit ends, which would delay every frame by one. But a piece that begins
    // with a start code is most likely a whole packet, and a slice that completes its picture has certainly ended.
    if (!hasStartCode(piece) && !(piece[0] === 0 && hasStartCode(piece.subarray(1)))) return;
    const { pending } = this.#splitter;
    const [last] = nalUnitsOf([pending]);
    if (!last || !isSlice(last)) return;
    this.#triedBytes = { damaged: 0, decoded: pending.length, completed: Infinity }[units.tryLastSlice(last)];
  }
}
