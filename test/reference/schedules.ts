// What the toy codec of test/schedules must produce, with no module and no schedule.

export function mix(first: number, second: number, rounds: number) {
  let value = first;
  for (let round = 0; round < rounds; round++) {
    const product = Math.imul(value, 0x9e3779b1);
    value = (((product << 13) | (product >>> 19)) + second) | 0;
  }
  return value;
}

export const checksum = (words: number[]) => words.reduce((sum, word) => mix(sum, word, 1), 0);

export function toyPackets(frames: Uint32Array[], { rows, reach, searchRounds, codeRounds }: Record<string, number>) {
  let reference: number[] = Array(rows).fill(0);
  return frames.map((frame) => {
    reference = reference.map((word, row) =>
      mix(mix(frame[row], reference[Math.min(row + reach, rows - 1)], searchRounds), word, codeRounds),
    );
    return checksum(reference);
  });
}
