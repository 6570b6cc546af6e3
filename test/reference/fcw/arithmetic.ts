// The arithmetic decoder of docs/fcw-format.md.

/** Thrown where a decision needs bytes that the stream does not have. */
export class EndOfStream extends Error {}

/** A model with no count is steady. `context` names it for the tool that fits the priors. */
export interface Model {
  chance: number;
  count?: number;
  context?: number[];
}

export const blankModel = (): Model => ({ chance: 32768, count: 4 });

/** Makes each model when it is first asked for. */
export function modelsBy(make: (...context: number[]) => Model = blankModel) {
  const made = new Map<string, Model>();
  return (...context: number[]) => {
    const key = context.join();
    if (!made.has(key)) made.set(key, { ...make(...context), context });
    return made.get(key);
  };
}

export class ArithmeticDecoder {
  range = 2n ** 56n - 1n;
  value = 0n;
  position = 0;

  constructor(
    private stream: Uint8Array,
    private observe?: (model: Model, bit: number, position: number) => void,
  ) {}

  private take(count: number) {
    if (this.position + count > this.stream.length) throw new EndOfStream();
    for (; count > 0; count--) this.value = 256n * this.value + BigInt(this.stream[this.position++]);
  }

  decide(model: Model) {
    if (this.position === 0) this.take(7);
    if (this.range < 2n ** 24n) {
      this.take(4);
      this.range <<= 32n;
    }
    const bound = (this.range >> 16n) * BigInt(model.chance);
    const bit = Number(this.value < bound);
    if (bit) this.range = bound;
    else [this.value, this.range] = [this.value - bound, this.range - bound];
    this.observe?.(model, bit, this.position);
    model.chance += ((bit ? 65535 : 32) - model.chance) >> (model.count ? Math.floor(Math.log2(model.count)) : 5);
    if (model.count < 64) model.count++;
    return bit;
  }
}
