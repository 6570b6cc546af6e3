import { CodecError, type CodecErrorCode, describeValue } from './errors.js';

/** Validates callers' values. Each failure names the field, the value and what is allowed. */
export class Checker {
  constructor(private readonly code: CodecErrorCode) {}

  fail(field: string, value: unknown, allowed: string): never {
    throw new CodecError(this.code, `${field} is ${describeValue(value)}; it must be ${allowed}`);
  }

  integer(field: string, value: unknown, min: number, max: number): number {
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
    return this.fail(field, value, `a whole number from ${min} to ${max}`);
  }

  number(field: string, value: unknown, min: number, max: number): number {
    if (typeof value === 'number' && value >= min && value <= max) return value;
    return this.fail(field, value, `a number from ${min} to ${max}`);
  }

  finite(field: string, value: unknown): number {
    return typeof value === 'number' && Number.isFinite(value) ? value : this.fail(field, value, 'a finite number');
  }

  boolean(field: string, value: unknown): boolean {
    return typeof value === 'boolean' ? value : this.fail(field, value, 'true or false');
  }

  callback<Callback>(field: string, value: Callback | undefined): Callback | undefined {
    return value === undefined || typeof value === 'function' ? value : this.fail(field, value, 'a function');
  }

  choice<Choice>(field: string, value: unknown, choices: readonly Choice[]): Choice {
    if (choices.includes(value as Choice)) return value as Choice;
    return this.fail(field, value, `${choices.length > 1 ? 'one of ' : ''}${choices.join(', ')}`);
  }

  /** With `knownKeys`, a misspelt key is refused rather than ignored. */
  object(field: string, value: unknown, knownKeys?: readonly string[]): void {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) this.fail(field, value, 'an object');
    if (!knownKeys) return;
    const stranger = Object.keys(value).find((key) => !knownKeys.includes(key));
    if (stranger === undefined) return;
    const allowed = knownKeys.join(', ');
    throw new CodecError(this.code, `${field} has an unknown key ${describeValue(stranger)}; the keys are ${allowed}`);
  }
}

export const checkOption: Checker = new Checker('invalid-option');
export const checkFrame: Checker = new Checker('invalid-frame');
