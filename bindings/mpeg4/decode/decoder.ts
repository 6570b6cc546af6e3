import { isBytes, toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { Closable } from '../../core/closable.js';
import { checkPacket, type DecoderInput, guarded } from '../../core/decoder-calls.js';
import { CodecError } from '../../core/errors.js';
import { Outbox } from '../../core/outbox.js';
import { type Mpeg4Object, OBJECTS } from '../objects/format.js';
import type { Mpeg4Frame } from './frame-queue.js';
import { StreamDecoder } from './stream-decoder.js';

export interface Mpeg4DecoderOptions {
  /** The headers that MP4 and Matroska keep apart from the frames. Headers in the stream replace them. */
  description?: ArrayBuffer | ArrayBufferView;
  /** Refuses larger frames before anything is allocated for them. Default: the limit of 8192×4320. */
  maxPixels?: number;
  /** For the objects layout: decodes this object alone. Default: all that the stream holds, put together. */
  object?: Mpeg4Object;
  /** Hears of damage and of skipped frames, once for each kind. */
  onWarning?: (message: string) => void;
  /** A compiled `fieldcodec/wasm/mpeg4-decode.wasm`, for where compiling at run time is forbidden. */
  module?: WebAssembly.Module;
}

/** Whole frames, as an encoder or a container gives them. */
export interface Mpeg4Packet {
  data: ArrayBuffer | ArrayBufferView;
  /** In microseconds. Default: the stream's own time. */
  timestamp?: number;
}

/** Decodes MPEG-4 Part 2 video to I420 frames. */
export class Mpeg4Decoder extends Closable {
  private constructor(
    private stream: StreamDecoder | undefined,
    private readonly outbox: Outbox<Mpeg4Frame>,
  ) {
    super();
  }

  static async create(options: Mpeg4DecoderOptions = {}): Promise<Mpeg4Decoder> {
    checkOption.object('options', options, ['description', 'maxPixels', 'object', 'onWarning', 'module']);
    const description =
      options.description === undefined ? undefined : toBytes('description', options.description).slice();
    const maxPixels = checkOption.number('maxPixels', options.maxPixels ?? Infinity, 1, Infinity);
    const onWarning = checkOption.callback('onWarning', options.onWarning);
    const object = options.object === undefined ? undefined : checkOption.choice('object', options.object, OBJECTS);
    const outbox = new Outbox<Mpeg4Frame>();
    const warn = (message: string): void => outbox.tell(onWarning, message);
    const stream = await StreamDecoder.create({ maxPixels, object, onWarning: warn }, options.module);
    if (description?.length) {
      stream.describe(description);
      if (!stream.units.layer)
        throw new CodecError('invalid-data', 'description holds no MPEG-4 video object layer header');
    }
    return new Mpeg4Decoder(stream, outbox);
  }

  /** Takes a packet, or any piece of a stream, and returns the frames that are now due, in display order. */
  async decode(input: DecoderInput<Mpeg4Packet>): Promise<Mpeg4Frame[]> {
    return this.run((stream) => {
      if (isBytes(input)) return stream.decodePiece(toBytes('input', input));
      const { data, timestamp } = checkPacket(input);
      return stream.decodePacket(data, timestamp);
    });
  }

  /** Ends the stream and returns its last frames. Another may follow, starting with a key frame. */
  async flush(): Promise<Mpeg4Frame[]> {
    return this.run((stream) => stream.flush());
  }

  /** Lets go of the decoder's memory. */
  close(): void {
    this.stream = undefined;
  }

  private run(job: (stream: StreamDecoder) => Mpeg4Frame[]): Mpeg4Frame[] {
    const { stream } = this;
    if (!stream) throw new CodecError('closed', 'the decoder is closed');
    return guarded('MPEG-4', this, this.outbox, () => job(stream));
  }
}
