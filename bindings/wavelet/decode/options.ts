import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import type { FrameShape } from '../../core/frame.js';
import type { Picture } from '../container/header.js';
import { MAX_PIXELS } from '../limits.js';

const PREVIEWS = ['half', 'quarter', 'eighth'] as const;

/** What stills and sequences have in common. */
export interface WaveletReadOptions {
  /** Decode at this fraction of the width and height, rounded up. Default: full size. */
  preview?: (typeof PREVIEWS)[number];
  /** Larger pictures are refused before anything is allocated. Default, and the most: 67,108,864 (2^26). */
  maxPixels?: number;
  /** Told of each flaw that did not stop the decoding. */
  onWarning?: (message: string) => void;
}

export const READ_KEYS = ['preview', 'maxPixels', 'onWarning'];

export interface ReadSettings {
  halvings: number;
  maxPixels: number;
  warn(message: string): void;
}

export function resolveReadOptions({ preview, maxPixels, onWarning }: WaveletReadOptions): ReadSettings {
  return {
    halvings: preview === undefined ? 0 : 1 + PREVIEWS.indexOf(checkOption.choice('preview', preview, PREVIEWS)),
    maxPixels: Math.min(MAX_PIXELS, checkOption.number('maxPixels', maxPixels ?? MAX_PIXELS, 1, Infinity)),
    warn: checkOption.callback('onWarning', onWarning) ?? (() => undefined),
  };
}

export function checkPixels({ width, height }: Picture, { maxPixels }: ReadSettings): void {
  if (width * height <= maxPixels) return;
  const message = `the .fcw picture is ${width}×${height}, past the limit of ${maxPixels} pixels (maxPixels)`;
  throw new CodecError('limit-exceeded', message);
}

export function shownShape({ format, width, height, bitDepth }: Picture, halvings: number): Required<FrameShape> {
  return { format, width: Math.ceil(width / (1 << halvings)), height: Math.ceil(height / (1 << halvings)), bitDepth };
}
