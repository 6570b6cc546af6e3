/** A `TransformStream` that calls `release` however it ends: at its close, on an error, a cancel or an abort. */
export function releasingStream<In, Out>(
  transformer: Transformer<In, Out>,
  release: () => void,
): TransformStream<In, Out> {
  // Browsers do not call a transformer's `cancel`, but a pipe hears of every ending.
  const { readable, writable } = new TransformStream(transformer);
  const stream = new TransformStream<Out, Out>();
  readable.pipeTo(stream.writable).then(release, release);
  return Object.defineProperty(stream, 'writable', { value: writable }) as unknown as TransformStream<In, Out>;
}
