import { CodecError } from './errors.js';

/** The longest side of a video frame. */
export const MAX_VIDEO_SIDE = 8192;
/** The area of 8192×4320, which may also stand upright. */
export const MAX_VIDEO_PIXELS = 8192 * 4320;

export function fitsVideoLimits(width: number, height: number): boolean {
  return width <= MAX_VIDEO_SIDE && height <= MAX_VIDEO_SIDE && width * height <= MAX_VIDEO_PIXELS;
}

/** Refuses a video size past the limits, before anything is allocated for it. */
export function checkVideoSize(width: number, height: number): void {
  if (fitsVideoLimits(width, height)) return;
  throw new CodecError('limit-exceeded', `the size ${width}×${height} is past the limit of 8192×4320 (or 4320×8192)`);
}
