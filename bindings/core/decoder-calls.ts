// What the video decoders' public classes have in common: checking a caller's input, and reporting failures.
import { type Bytes, isBytes, toBytes } from './bytes.js';
import { checkOption } from './checks.js';
import { CodecError } from './errors.js';
import type { Outbox } from './outbox.js';
import { classOf, type Platform } from './web-types.js';

/** Whole coded frames, as an encoder or a container gives them. */
export interface DecoderPacket {
  data: Bytes;
  timestamp?: number;
}

/** What a video decoder takes: a packet, WebCodecs' form of one, or any piece of a stream. */
export type DecoderInput<Packet = DecoderPacket> = Packet | Platform<'EncodedVideoChunk'> | Bytes;

const isChunk = (value: unknown): value is EncodedVideoChunk => classOf(value) === 'EncodedVideoChunk';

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

/** A few bytes can stand for a whole frame, so the frames of one call need a bound of their own. */
const MAX_OUTPUT_BYTES = 2 ** 31;

/** Takes what a call has decoded, with what it is still to decode. */
export function checkOutputSize(bytes: number): void {
  if (bytes <= MAX_OUTPUT_BYTES) return;
  throw new CodecError('limit-exceeded', 'the frames of one call may take up to 2 GiB; pass smaller pieces');
}

/** Runs a call, and makes the engine's failures ours. After a trap the module's state is unknown, so the decoder is closed. */
export function guarded<Item>(
  codec: string,
  decoder: { close(): void },
  outbox: Outbox<Item>,
  job: () => Item[],
): Item[] {
  let frames: Item[] = [];
  try {
    frames = job();
  } catch (cause) {
    if (cause instanceof WebAssembly.RuntimeError) {
      decoder.close();
      outbox.fail(new CodecError('internal', `the ${codec} decoder stopped: ${cause.message}`, { cause }));
    } else if (cause instanceof RangeError) {
      outbox.fail(new CodecError('limit-exceeded', 'out of memory for frames', { cause }));
    } else outbox.fail(cause);
  }
  return outbox.deliver(frames);
}
