export const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

export const geometricMean = (values: number[]): number => Math.exp(mean(values.map(Math.log)));

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Seconds that `work` takes. */
export async function time(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/**
 * Warms each contender, runs them in turn `rounds` times, and returns each one's median.
 * A contender returns its own seconds, so that it can leave its set-up out.
 */
export async function race(contenders: (() => Promise<number>)[], rounds = 5): Promise<number[]> {
  const seconds = contenders.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, contender] of contenders.entries()) seconds[index].push(await contender());
  }
  return seconds.map((runs) => median(runs.slice(1)));
}
