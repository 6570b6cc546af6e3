/// <reference lib="esnext.disposable" preserve="true" />

/** Where the engine has no `Symbol.dispose`, compiled `using` looks for the registered symbol. */
const dispose: typeof Symbol.dispose = Symbol.dispose ?? /* @__PURE__ */ (Symbol.for('Symbol.dispose') as never);

/** What holds memory or workers until it is closed. `using` closes it at the end of the block. */
export abstract class Closable {
  abstract close(): void;

  [dispose](): void {
    this.close();
  }
}
