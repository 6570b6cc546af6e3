// Reads the fields of an object in a configuration. Every error names the field, as in cameras[2].alarm.preRoll.
import { InvalidArgumentError } from 'commander';
import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';

/** A value, and its place in the file. */
export class Field {
  constructor(
    readonly name: string,
    readonly value: unknown,
  ) {}

  fail(allowed: string): never {
    if (this.value === undefined)
      throw new CodecError('invalid-option', `${this.name} is missing; it must be ${allowed}`);
    return checkOption.fail(this.name, this.value, allowed);
  }

  text(): string {
    const { value } = this;
    return typeof value === 'string' && /^[^\0]+$/.test(value)
      ? value
      : this.fail('text that is not empty and has no NUL');
  }

  boolean(): boolean {
    return checkOption.boolean(this.name, this.value);
  }

  choice<const Choice>(choices: readonly Choice[]): Choice {
    return checkOption.choice(this.name, this.value, choices);
  }

  /** With a flag's parser. A list of numbers counts as written with commas. */
  parse<Value>(parser: (text: string) => Value): Value {
    const { value } = this;
    const isScalar = (item: unknown): boolean => ['string', 'number'].includes(typeof item);
    const isPlain = isScalar(value) || (Array.isArray(value) && value.length > 1 && value.every(isScalar));
    try {
      return parser(isPlain ? String(value).trim() : '');
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      return this.fail(error.message.replace(/^It must be |\.$/g, ''));
    }
  }

  list(what: string): Field[] {
    if (!Array.isArray(this.value) || this.value.length === 0) this.fail(`a list of ${what}, with at least one`);
    return this.value.map((item, index) => new Field(`${this.name}[${index}]`, item));
  }

  /** One value stands for a list of one. */
  oneOrMore(what: string): Field[] {
    return Array.isArray(this.value) ? this.list(what) : [this];
  }

  /** Its members, of which null ones count as left out. */
  object<Key extends string>(keys: readonly Key[]): Fields<Key> {
    checkOption.object(this.name || 'the configuration', this.value, keys);
    const entries = Object.entries(this.value as object).filter(([, value]) => value !== null);
    const members = entries.map(([key, value]) => [key, new Field(this.name ? `${this.name}.${key}` : key, value)]);
    return Object.fromEntries(members) as Fields<Key>;
  }
}

export type Fields<Key extends string = string> = Partial<Record<Key, Field>>;
