// What every target is held to.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { CodecError } from '../../bindings/core/errors.js';
import { type Frame, resolveFrame } from '../../bindings/core/frame.js';
import type { Random } from '../support/random.js';

/** Runs one case, and says whether the input was taken. Anything that it throws is a fault. */
export type Case = (random: Random) => Promise<boolean>;

/** Makes the originals, once. */
export type Target = () => Promise<Case>;

const REFUSALS = ['invalid-data', 'truncated', 'unsupported', 'limit-exceeded'];

/** The result, or undefined for an honest refusal. */
export async function unlessRefused<Result>(work: () => Result | Promise<Result>, codes = REFUSALS) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof CodecError && codes.includes(error.code)) return undefined;
    throw error;
  }
}

/** Whatever is decoded must be fit to encode. */
export function checkFrames(frames: Frame[]) {
  for (const frame of frames) assert.doesNotThrow(() => resolveFrame(frame));
  return frames.length > 0;
}

export function digestOf(frames: Frame[]) {
  const hash = createHash('md5');
  for (const { data } of frames) hash.update(data);
  return `${frames.length} frames, ${hash.digest('hex')}`;
}

/** One case in so many has the dearer checks. */
const THOROUGH_EVERY = 16;

export const isThorough = (random: Random) => random.int(1, THOROUGH_EVERY) === 1;

/**
 * A case for a decoder that lives on. The two `sound` inputs have the same headers and different pictures. Each must
 * decode as it did at first, and what follows one must come out as it does after the other.
 */
export async function decoderCase(
  sound: [Uint8Array, Uint8Array],
  decodeSound: (input: Uint8Array) => Promise<Frame[]>,
  nextDamaged: (random: Random) => () => Promise<Frame[]>,
): Promise<Case> {
  const expected = [digestOf(await decodeSound(sound[0])), digestOf(await decodeSound(sound[1]))];
  assert.notEqual(expected[0], expected[1]);
  return async (random) => {
    const decodeDamaged = nextDamaged(random);
    const isTaken = checkFrames(await decodeDamaged());
    if (!isThorough(random)) return isTaken;
    const outcomes = [];
    for (const [index, input] of sound.entries()) {
      assert.equal(digestOf(await decodeSound(input)), expected[index], 'the next job was harmed');
      outcomes.push(digestOf(await decodeDamaged()));
    }
    assert.equal(outcomes[0], outcomes[1], 'an earlier picture shows through');
    return isTaken;
  };
}
