// All coding happens here, so that the page stays smooth. Calls are answered one at a time, in order.
import type { CodecError } from '../../bindings/core/index.js';
import type { Answer, Call, View } from '../protocol.js';
import { Studio } from './studio.js';

const studio = new Studio();
let lastCall = Promise.resolve();

async function answer([name, argument]: Call): Promise<void> {
  try {
    const result = await studio[name](argument as never);
    const { source, results = [] } = result as Partial<View>;
    const transfer = source ? [source, ...results.map(({ picture }) => picture)] : [];
    postMessage({ result } satisfies Answer, { transfer });
  } catch (error) {
    const { message, code } = error as CodecError;
    postMessage({ message, code } satisfies Answer);
  }
}

onmessage = ({ data }: MessageEvent<Call>) => void (lastCall = lastCall.then(() => answer(data)));
