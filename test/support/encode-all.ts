import type { Frame } from '../../bindings/core/index.js';

/** Runs frames through a new video encoder of class `Encoder`, and gathers all that it gives out. */
export async function encodeAll(Encoder, frames: Frame[], options = {}, optionsFor?: (index: number) => object) {
  const { width, height } = frames[0];
  const [pictures, warnings, packets] = [[], [], []];
  const encoder = await Encoder.create({
    width,
    height,
    onReconstruction: ({ data }) => pictures.push(data),
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  for (const [index, frame] of frames.entries()) packets.push(...(await encoder.encode(frame, optionsFor?.(index))));
  packets.push(...(await encoder.flush()));
  const config = encoder.decoderConfig;
  encoder.close();
  const keyFrames = packets.flatMap(({ type }, index) => (type === 'key' ? [index] : []));
  return { packets, pictures, warnings, config, keyFrames, stream: Buffer.concat(packets.map(({ data }) => data)) };
}
