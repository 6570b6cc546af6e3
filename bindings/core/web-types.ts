// The platform's types, named so that a program without the DOM library still compiles.
import type { Frame } from './frame.js';

/** An instance of a global class, or nothing where the program's types have no such class. */
export type Platform<Name extends string> =
  typeof globalThis extends Record<Name, { prototype: infer Instance }> ? Instance : never;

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
