// What the video decoders' public classes have in common: checking a caller's input, and reporting failures.
import { toBytes } from './bytes.js';
import { checkOption } from './checks.js';
import { CodecError } from './errors.js';
import { classOf, type Platform } from './web-types.js';

export type Bytes = ArrayBuffer | ArrayBufferView;

/** Whole coded frames, as an encoder or a container gives them. */
export interface DecoderPacket {
  data: Bytes;
  timestamp?: number;
}

/** What a video decoder takes: a packet, WebCodecs' form of one, or any piece of a stream. */
export type DecoderInput<Packet = DecoderPacket> = Packet | Platform<'EncodedVideoChunk'> | Bytes;

const isChunk = (value: unknown): value is EncodedVideoChunk => classOf(value) === 'EncodedVideoChunk';

export const isBytes = (value: unknown): value is Bytes => ArrayBuffer.isView(value) || value instanceof ArrayBuffer;

/** Bare bytes count as a packet with no time. */
export function checkPacket(input: DecoderInput): { data: Uint8Array; timestamp: number | undefined } {
  if (typeof input !== 'object' || input === null) checkOption.fail('input', input, 'a Uint8Array or a packet');
  if (isChunk(input)) {
    const data = new Uint8Array(input.byteLength);
    input.copyTo(data);
    return { data, timestamp: input.timestamp };
  }
  const { data, timestamp } = isBytes(input) ? { data: input, timestamp: undefined } : input;
  if (timestamp !== undefined) checkOption.finite('packet.timestamp', timestamp);
  return { data: toBytes('packet.data', data), timestamp };
}

/** Makes the engine's failures ours. After a trap the module's state is unknown, so the decoder is closed. */
export function guarded<Result>(codec: string, decoder: { close(): void }, job: () => Result): Result {
  try {
    return job();
  } catch (cause) {
    if (cause instanceof RangeError) throw new CodecError('limit-exceeded', 'out of memory for frames', { cause });
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    decoder.close();
    throw new CodecError('internal', `the ${codec} decoder stopped: ${cause.message}`, { cause });
  }
}
