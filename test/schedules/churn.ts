// Rounds of create, encode and close, some of which fail, with the process's memory read as they go.
import { createToy, encodeAll, toyFrames } from './toy-codec.js';

export const CODEC_MB = 16;

const ENDINGS = ['finish', 'finish', 'trap', 'finish', 'abort', 'close early'];

async function round(schedule: string, ending: string, signal: AbortSignal) {
  const controller = new AbortController();
  const options = { schedule, signal: ending === 'abort' ? controller.signal : signal };
  const toy = await createToy(options, { extraBytes: CODEC_MB * 1e6 });
  const frames = toyFrames(6);
  try {
    await encodeAll(toy, frames);
    const pending = Promise.all([toy.encode(frames[0], ending === 'trap' ? 3 : -1), toy.flush()]);
    if (ending === 'abort') controller.abort();
    if (ending === 'close early') toy.close();
    await pending;
    return 'finished';
  } catch (error) {
    return error.code;
  } finally {
    toy.close();
  }
}

/** Never asks for a collection: users do not either. */
export async function churn(schedule: string, rounds: number) {
  // One signal for the life of the process, as a server has.
  const { signal } = new AbortController();
  const outcomes: Record<string, number> = {};
  const megabytes: number[] = [];
  for (let index = 0; index < rounds; index++) {
    const outcome = await round(schedule, ENDINGS[index % ENDINGS.length], signal);
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    megabytes.push(Math.round(process.memoryUsage.rss() / 1e6));
  }
  return { outcomes, megabytes };
}
