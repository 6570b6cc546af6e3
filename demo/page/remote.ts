import type { Answer, Call, StudioCalls } from '../protocol.js';

/** The studio in its worker, which answers in order. */
export function connectStudio(): StudioCalls {
  const worker = new Worker('worker.js', { type: 'module' });
  const waiting: ((answer: Answer) => void)[] = [];
  let failure: Answer | undefined;
  worker.onmessage = ({ data }: MessageEvent<Answer>) => waiting.shift()?.(data);
  worker.onerror = ({ message }) => {
    failure = { message: message || 'the worker did not load; is fieldcodec demo still running?', code: 'internal' };
    for (const settle of waiting.splice(0)) settle(failure);
  };

  async function call<Result>(request: Call, transfer: Transferable[] = []): Promise<Result> {
    worker.postMessage(request, transfer);
    const answer = failure ?? (await new Promise<Answer>((resolve) => waiting.push(resolve)));
    if ('result' in answer) return answer.result as Result;
    throw Object.assign(new Error(answer.message), { code: answer.code });
  }

  return {
    open: (source) => call(['open', source]),
    step: (step) => call(['step', step], step.picture ? [step.picture] : []),
    download: () => call(['download']),
  };
}
