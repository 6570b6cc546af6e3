// Encoders and decoders as web streams. A chunk is taken only when the reader has caught up.
import { checkOption } from '../core/checks.js';
import type { Packet } from '../core/packet.js';
import { releasingStream } from '../core/releasing-stream.js';
import { closeIfVideoFrame } from '../core/web-frames.js';
import type { FrameInput } from '../core/web-types.js';

/** Any video encoder of this package, or a `TrackingEncoder`. */
export interface StreamEncoder<Options> {
  encode(frame: FrameInput, options?: Options): Promise<Packet[]>;
  flush(): Promise<Packet[]>;
  close(): void;
}

/** Any video decoder of this package. */
export interface StreamDecoder<Input, Decoded> {
  decode(input: Input): Promise<Decoded[]>;
  flush(): Promise<Decoded[]>;
  close(): void;
}

function coderStream<In, Out>(
  coder: { flush(): Promise<Out[]>; close(): void },
  code: (chunk: In) => Promise<Out[]>,
): TransformStream<In, Out> {
  return releasingStream<In, Out>(
    {
      async transform(chunk, controller) {
        for (const result of await code(chunk)) controller.enqueue(result);
      },
      async flush(controller) {
        for (const result of await coder.flush()) controller.enqueue(result);
        coder.close();
      },
    },
    () => coder.close(),
  );
}

/**
 * Frames in, packets out. The stream closes each `VideoFrame`, and the encoder once it ends in any way.
 * `optionsFor` gives the options of each frame, counted from 0.
 */
export function createEncoderStream<Options>(
  encoder: StreamEncoder<Options>,
  optionsFor?: (index: number) => NoInfer<Options> | undefined,
): TransformStream<FrameInput, Packet> {
  if (typeof encoder?.encode !== 'function') checkOption.fail('encoder', encoder, 'what awaiting create() gives');
  checkOption.callback('optionsFor', optionsFor);
  let index = 0;
  return coderStream(encoder, (frame: FrameInput) => {
    try {
      return encoder.encode(frame, optionsFor?.(index++));
    } finally {
      closeIfVideoFrame(frame);
    }
  });
}

/** Packets or pieces of a stream in, frames out. The stream closes the decoder once it ends in any way. */
export function createDecoderStream<Input, Decoded>(
  decoder: StreamDecoder<Input, Decoded>,
): TransformStream<Input, Decoded> {
  if (typeof decoder?.decode !== 'function') checkOption.fail('decoder', decoder, 'what awaiting create() gives');
  return coderStream(decoder, (input: Input) => decoder.decode(input));
}
