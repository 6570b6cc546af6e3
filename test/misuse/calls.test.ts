// What a caller may get wrong, tried on every way into the library.
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { CodecError } from '../../bindings/core/index.js';
import { paintFrame, SCENES } from '../support/scenes.js';
import { DECODERS, ENCODERS, frames, FUNCTIONS, runThrough } from './subjects.js';

/** What a call gives, as text that is quick to compare. A failure must be a `CodecError`. */
async function outcomeOf(call: () => unknown) {
  try {
    return textOf(await call());
  } catch (error) {
    expect(error).toBeInstanceOf(CodecError);
    return `${error.code}: ${error.message}`;
  }
}

const textOf = (result: unknown) =>
  JSON.stringify(result, (_, value) => (value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value));

/** A frame or bare bytes, with other bytes in it. */
const withBytes = (input, change: (bytes: Uint8Array) => unknown) =>
  input instanceof Uint8Array ? change(input) : { ...input, data: change(input.data) };

function detach(bytes: Uint8Array) {
  structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
  return bytes;
}

/** The refusal of a misspelt key lists the real ones, so a new option is tried without being named here. */
async function expectOptionsChecked(withOptions: (options: object) => unknown) {
  const refusal = await outcomeOf(() => withOptions({ qualty: 1 }));
  expect(refusal).toMatch(/^invalid-option: options has an unknown key "qualty"; the keys are/);
  for (const key of refusal.split('the keys are ')[1].split(', ')) {
    for (const value of [NaN, -Infinity, 'often', Symbol('odd'), 5n]) {
      const outcome = await outcomeOf(() => withOptions({ [key]: value }));
      expect(outcome, `${key}: ${String(value)}`).toMatch(new RegExp(`^invalid-option: .*\\b${key}\\b`));
    }
  }
}

const WRONG_INPUTS = [undefined, null, 7, 'in.mp4', [1, 2, 3], {}, { data: [1, 2, 3] }];
const WRONG_FRAMES = [
  ...['format', 'width', 'height', 'bitDepth', 'layout'].map((key) => ({ ...frames[0], [key]: NaN })),
  withBytes(frames[0], (bytes) => bytes.subarray(1)),
  withBytes(frames[0], (bytes) => new Float32Array(bytes)),
  { ...frames[0], layout: [0, 1, 2].map(() => ({ offset: 2 ** 31, stride: 48 })) },
];

describe.each(Object.entries({ ...ENCODERS, ...DECODERS }))('%s', async (name, subject) => {
  const { create, call, inputs } = subject;
  const isEncoder = name in ENCODERS;
  const expected = textOf(await runThrough(subject));

  it('refuses every call after close, which may be repeated', async () => {
    const codec = await create();
    await codec[call](inputs[0]);
    codec.close();
    codec.close();
    expect(await outcomeOf(() => codec[call](inputs[1]))).toMatch(/^closed/);
    if (codec.flush) expect(await outcomeOf(() => codec.flush())).toMatch(/^closed/);
  });

  it('settles the calls that close overtakes', async () => {
    const codec = await create();
    const outcomes = inputs.map((input) => outcomeOf(() => codec[call](input)));
    codec.close();
    for (const outcome of await Promise.all(outcomes)) expect(outcome).toMatch(/^(closed|[[{"])/);
  });

  it('takes calls that overlap in their order', async () => {
    const codec = await create();
    const results = await Promise.all([...inputs.map((input) => codec[call](input)), codec.flush?.() ?? []]);
    codec.close();
    expect(textOf(results.flat())).toBe(expected);
  });

  it('refuses wrong input, and goes on as if it had not come', async () => {
    const wrong = [...WRONG_INPUTS, withBytes(inputs[0], (bytes) => detach(bytes.slice()))];
    if (isEncoder) wrong.push(...WRONG_FRAMES, paintFrame(SCENES.moving, 32, 48, 0));
    const codec = await create();
    const results = [];
    for (const [index, input] of inputs.entries()) {
      for (const [number, bad] of index % 6 ? [] : wrong.entries()) {
        expect(await outcomeOf(() => codec[call](bad)), `case ${number}`).toMatch(/^invalid-(frame|option)/);
      }
      results.push(await codec[call](input));
    }
    results.push((await codec.flush?.()) ?? []);
    codec.close();
    expect(textOf(results.flat())).toBe(expected);
  });

  it('has taken or refuses a buffer that is transferred during the call', async () => {
    const codec = await create();
    const input = withBytes(inputs[0], (bytes) => bytes.slice());
    const outcome = outcomeOf(() => codec[call](input));
    withBytes(input, detach);
    if (/^invalid-.*detached/.test(await outcome)) await codec[call](inputs[0]);
    else expect(expected).toContain((await outcome).slice(1, -1));
    codec.close();
  });

  it('refuses options that are misspelt or make no sense', async () => {
    await expectOptionsChecked(create);
    if (!isEncoder || call === 'push') return;
    const codec = await create();
    await expectOptionsChecked((options) => codec[call](inputs[0], options));
    codec.close();
  });
});

describe.each(Object.entries(FUNCTIONS))('%s', async (_, [call, input]) => {
  const expected = textOf(await call(input));

  it('refuses options that are misspelt or make no sense', () =>
    expectOptionsChecked((options) => call(input, options)));

  it('refuses wrong input among calls that overlap', async () => {
    const wrong = [...WRONG_INPUTS, withBytes(input, (bytes) => detach(new Uint8Array(bytes)))];
    if (!(input instanceof Uint8Array)) wrong.push(...WRONG_FRAMES, { ...frames[0], timestamp: NaN });
    const outcomes = await Promise.all(wrong.flatMap((bad) => [bad, input]).map((each) => outcomeOf(() => call(each))));
    expect(outcomes).toEqual(wrong.flatMap(() => [expect.stringMatching(/^invalid-(frame|option)/), expected]));
  });

  it('has taken or refuses a buffer that is transferred during the call', async () => {
    const copy = withBytes(input, (bytes) => new Uint8Array(bytes));
    const outcome = outcomeOf(() => call(copy));
    withBytes(copy, detach);
    if ((await outcome) !== expected) expect(await outcome).toMatch(/^invalid-.*detached/);
  });

  if (!(input instanceof Uint8Array)) return;
  it("takes a shared buffer, and another realm's", async () => {
    for (const buffer of [new SharedArrayBuffer(input.length), runInNewContext(`new ArrayBuffer(${input.length})`)]) {
      new Uint8Array(buffer).set(input);
      expect(await outcomeOf(() => call(buffer))).toBe(expected);
    }
  });
});
