/** Passes on the first warning of each kind, so that a damaged stream does not flood its listener. */
export class Warnings {
  private readonly given = new Set<string>();

  constructor(private readonly listener?: (message: string) => void) {}

  warn(kind: string, detail = ''): void {
    if (this.given.has(kind)) return;
    this.given.add(kind);
    this.listener?.(kind + detail);
  }

  /** For a new stream. */
  forget(): void {
    this.given.clear();
  }
}
