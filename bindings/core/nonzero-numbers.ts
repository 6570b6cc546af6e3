// Numbers that travel between start codes. A number n is n + 1 in groups of seven bits, low group first, with the top
// bit set on all but the last. So no byte is zero, and nothing can look like a start code.

export function writeNumbers(bytes: number[], values: readonly number[]): void {
  for (const value of values) {
    let rest = value + 1;
    for (; rest >= 128; rest >>>= 7) bytes.push(128 | (rest & 127));
    bytes.push(rest);
  }
}

/** Past any damage come zeros, so a parser need look at `isDamaged` only once. */
export class NumberReader {
  isDamaged = false;

  constructor(
    private readonly bytes: Uint8Array,
    public position: number,
    private readonly mostBytes: number,
  ) {}

  /** Containers may pad a unit with zeros. */
  get isAtEnd(): boolean {
    return this.isDamaged || !this.bytes[this.position];
  }

  read(): number {
    for (let value = 0, length = 0; length < this.mostBytes && !this.isAtEnd; length++) {
      const byte = this.bytes[this.position++];
      value += (byte & 127) * 2 ** (7 * length);
      if (byte < 128) return value - 1;
    }
    this.isDamaged = true;
    return 0;
  }
}
