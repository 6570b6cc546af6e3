// The run-level codes and the quantisers that price them.
import base64 from '#wasm/mpeg4-encode-kernels';
import { expect, it } from 'vitest';
import { EmbeddedModule } from '../../../bindings/core/wasm.js';
import { Memory } from '../../kernels/harness.js';
import { ZIGZAG } from '../../reference/mpeg4-encode.js';
import { idctAdd, idctPut, MPEG4_IDCT_ORDER } from '../../reference/mpeg4-idct.js';
import { Random } from '../../support/random.js';
import { paintFrames } from '../../support/scenes.js';
import { encodeFrames, expectFfmpegAgrees } from './support.js';

type Events = [place: number, level: number][];

const wasm = await new EmbeddedModule<Record<string, (...args: number[]) => number>>(base64).instantiate();
const { exports } = wasm;
const [LEVELS, BLOCK, OUTPUT, END] = [0, 1, 2, 3].map((index) => exports.arenaStart() + 512 * index);
wasm.reserve(END);
const { u8, i16, i32 } = new Memory(wasm.bytes.buffer as ArrayBuffer);

const binary = (value: number, length: number) => value.toString(2).padStart(length, '0');
const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
/** 7.4.4.2. */
const restore = (level: number, qp: number) => Math.sign(level) * ((2 * Math.abs(level) + 1) * qp - 1 + (qp & 1));

function codeOf(events: Events, isIntra = false): string {
  i32.set([events.length, 0, ...events.map(([place, level]) => (level << 16) | place)], LEVELS / 4);
  const length = exports.codeEvents(OUTPUT, LEVELS, Number(isIntra));
  const bytes = u8.subarray(OUTPUT, OUTPUT + Math.ceil(length / 8));
  return Array.from(bytes, (byte) => binary(byte, 8))
    .join('')
    .slice(0, length);
}

/** A P frame, written bit by bit, that follows a grey key frame. Its macroblocks have events in all their luma blocks. */
function deltaFrame(codes: string[], isIntra: boolean, qp: number): Buffer {
  let bits = `${binary(0x1b6, 32)}0101${binary(1, 5)}110000${binary(qp, 5)}001`;
  for (let at = 0; at < codes.length; at += 4) {
    const blocks = codes.slice(at, at + 4);
    // Intra blocks differ by nothing from the predicted DC, and inter macroblocks from the zero vector.
    bits += isIntra ? `000011011${blocks.map((code) => `011${code}`).join('')}1111` : `01001111${blocks.join('')}`;
  }
  bits += '0'.padEnd(8 - (bits.length % 8), '1');
  return Buffer.from(bits.match(/.{8}/g).map((byte) => parseInt(byte, 2)));
}

it.each([true, false])('writes every event, by its own code or an escape (intra: %s)', async (isIntra) => {
  const [width, height, qp] = [768, 768, 4];
  const random = new Random(1);
  // Twice 27, the tables' greatest level, is the last that a short escape can reach.
  const levels = [...range(1, 66), 127, 128, 255];
  const blocks = range(Number(isIntra), 63).flatMap((place) =>
    levels.flatMap((magnitude): Events[] => {
      const event: Events[0] = [place, magnitude * random.pick([-1, 1])];
      return place < 63 ? [[event], [event, [place + 1, 1]]] : [[event]];
    }),
  );
  const kinds = { '00000110': 0, '000001110': 0, '000001111': 0, '': 0 };
  for (const events of blocks) {
    const code = codeOf(events, isIntra);
    kinds[Object.keys(kinds).find((prefix) => code.startsWith(prefix))]++;
  }
  expect(kinds['']).toBe(102);
  expect(Math.min(...Object.values(kinds))).toBeGreaterThan(40);

  while (blocks.length < (width * height) / 64) blocks.push([[1, 1]]);
  const { stream, pictures } = await encodeFrames(paintFrames(() => 128, width, height, 1));
  const expected = new Memory(new ArrayBuffer(128 + pictures[0].length));
  expected.u8.set(pictures[0], 128);
  blocks.forEach((events, index) => {
    const macroblock = index >> 2;
    const x = 16 * (macroblock % (width / 16)) + 8 * (index & 1);
    const y = 16 * Math.floor(macroblock / (width / 16)) + 4 * (index & 2);
    if (isIntra) expected.i16[0] = 1024;
    for (const [place, level] of events) expected.i16[MPEG4_IDCT_ORDER[ZIGZAG[place]]] = restore(level, qp);
    (isIntra ? idctPut : idctAdd)(expected, 0, 128 + y * width + x, width);
  });
  const codes = blocks.map((events) => codeOf(events, isIntra));
  await expectFfmpegAgrees({
    stream: Buffer.concat([stream, deltaFrame(codes, isIntra, qp)]),
    pictures: [pictures[0], expected.u8.subarray(128)],
  });
});

it('finds by trellis what trying every choice finds, and values levels truly either way', () => {
  const random = new Random(2);
  let wins = 0;
  for (let round = 0; round < 150; round++) {
    const qp = random.int(1, 31);
    const lambda = 14 * qp * qp;
    const places = [...new Set(range(1, 4).map(() => random.int(0, random.pick([9, 63]))))].sort((a, b) => a - b);
    // In quarters, whose squares are the sixteenths of the encoder's costs.
    const quarters = new Map(places.map((place) => [place, random.int(6 * qp, random.pick([14, 30]) * qp)]));
    const valueOf = (events: Events) =>
      events.reduce(
        (value, [place, level]) =>
          value + quarters.get(place) ** 2 - (quarters.get(place) - 4 * restore(level, qp)) ** 2,
        0 - lambda * codeOf(events).length,
      );
    const [greedy, trellis] = [0, 1].map((usesTrellis) => {
      i16.fill(0, BLOCK / 2, BLOCK / 2 + 64);
      for (const place of places) i16[BLOCK / 2 + ZIGZAG[place]] = 4 * quarters.get(place);
      exports.quantise(LEVELS, BLOCK, qp, lambda, usesTrellis);
      const [count, value, ...packed] = i32.subarray(LEVELS / 4, LEVELS / 4 + 66);
      expect(value).toBe(valueOf(packed.slice(0, count).map((event) => [event & 63, event >> 16])));
      return value;
    });
    let choices: Events[] = [[]];
    for (const place of places) {
      choices = choices.flatMap((events) => [events, ...[1, 2, 3].map((level): Events => [...events, [place, level]])]);
    }
    expect(trellis, `round ${round}`).toBe(Math.max(...choices.map(valueOf)));
    wins += Number(trellis > greedy);
  }
  expect(wins).toBeGreaterThan(5);
});
