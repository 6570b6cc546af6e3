/** A seeded generator (32-bit xorshift), so that every failure can be run again. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) || 1;
    for (let round = 0; round < 4; round++) this.next();
  }

  /** 32 random bits. */
  next() {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return this.state >>> 0;
  }

  /** A whole number from `min` to `max`, both included. */
  int(min: number, max: number) {
    return min + Math.floor((this.next() / 2 ** 32) * (max - min + 1));
  }

  pick<T>(choices: readonly T[]) {
    return choices[this.int(0, choices.length - 1)];
  }

  bytes(length: number) {
    const bytes = new Uint8Array(length);
    for (let index = 0; index < length; index++) bytes[index] = this.next() >>> 24;
    return bytes;
  }
}
