// The platform's types, named so that a program without the DOM library still compiles.
import type { Frame } from './frame.js';

/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type -- These merge with the DOM's. */
declare global {
  namespace WebAssembly {
    interface Memory {}
    interface Module {}
  }
  interface GPUDevice {}
}
/* eslint-enable */

/** An instance of a global class, or nothing where the program's types have no such class. */
export type Platform<Name extends string> =
  typeof globalThis extends Record<Name, { prototype: infer Instance }> ? Instance : never;

/** `VideoColorSpaceInit`, or no constraint where the program has no such type. */
export type PlatformColorSpace = [Platform<'VideoColorSpace'>] extends [never]
  ? unknown
  : ReturnType<Platform<'VideoColorSpace'>['toJSON']>;

/** A picture that a browser holds. */
export type WebImage =
  | Platform<'VideoFrame'>
  | Platform<'ImageData'>
  | Platform<'ImageBitmap'>
  | Platform<'OffscreenCanvas'>
  | Platform<'HTMLCanvasElement'>
  | Platform<'HTMLImageElement'>
  | Platform<'HTMLVideoElement'>;

/** What encoders and the tracker take. */
export type FrameInput = Frame | WebImage;

/** Unlike `instanceof`, this needs no global, and knows objects of other windows. */
export function classOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
}
