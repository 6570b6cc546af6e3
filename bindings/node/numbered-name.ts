const NUMBER_FIELD = /%(?:0?([1-9]\d?))?d(?![^/\\]*[/\\])/;

/** A path with one `%d` or `%04d` in its last part. Every other character stands for itself. */
export class NumberedName {
  private constructor(
    private readonly prefix: string,
    private readonly digits: number,
    private readonly suffix: string,
  ) {}

  static parse(path: string): NumberedName | undefined {
    const match = NUMBER_FIELD.exec(path);
    if (!match) return undefined;
    return new NumberedName(
      path.slice(0, match.index),
      Number(match[1] ?? 1),
      path.slice(match.index + match[0].length),
    );
  }

  /** Undefined if `path` is not one of these names. */
  numberOf(path: string): number | undefined {
    const digits = path.slice(this.prefix.length, path.length - this.suffix.length);
    return /^\d+$/.test(digits) && this.pathOf(Number(digits)) === path ? Number(digits) : undefined;
  }

  pathOf(number: number): string {
    return `${this.prefix}${String(number).padStart(this.digits, '0')}${this.suffix}`;
  }
}
