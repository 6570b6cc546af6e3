import { setFlagsFromString } from 'node:v8';

/**
 * Our garbage dies young, but loading a library makes V8 grow that part of the heap by 10 MB, and a long run by 20 more.
 * Starting a worker undoes this, so call it after that.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}
