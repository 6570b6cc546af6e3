import { constants } from 'node:os';
import { discardUnfinishedFiles } from '../node/output-file.js';
import { clearStatus } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** One Ctrl-C arrives twice when npm or npx passes it on. */
const ECHO_MILLISECONDS = 500;

/** The first signal asks a command to stop in good order; a later one kills it. */
export class Interruption {
  private signal: NodeJS.Signals | undefined;
  private time = 0;

  constructor(private readonly onStop: () => void) {
    for (const signal of SIGNALS) process.on(signal, this.listener);
  }

  get happened(): boolean {
    return this.signal !== undefined;
  }

  /** What a shell reports for a process that the signal killed. */
  get exitCode(): number {
    return 128 + constants.signals[this.signal ?? 'SIGINT'];
  }

  private readonly listener = (signal: NodeJS.Signals): void => {
    if (!this.happened) {
      this.signal = signal;
      this.time = performance.now();
      this.onStop();
    } else if (performance.now() - this.time > ECHO_MILLISECONDS) {
      clearStatus();
      discardUnfinishedFiles();
      process.off(signal, this.listener);
      process.kill(process.pid, signal);
    }
  };
}
