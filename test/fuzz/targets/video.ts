import { splitUnits } from '../../../bindings/core/start-code-units.js';
import { H264Decoder } from '../../../bindings/h264/index.js';
import { extractMpeg4Object, Mpeg4Decoder } from '../../../bindings/mpeg4/index.js';
import { randomStream } from '../../h264/decode/random-streams.js';
import type { Random } from '../../support/random.js';
import { moving } from '../../support/scenes.js';
import { matchesOf, Mutator, piecesOf } from '../mutate.js';
import { clip, ffmpeg, ourH264, ourMpeg4, withRegion, x264 } from '../originals.js';
import { checkFrames, decoderCase, type Target, unlessRefused } from '../target.js';

// eslint-disable-next-line no-control-regex
export const START_CODES = matchesOf(/\0\0\x01/g);
const maxPixels = 1 << 15;

/** As a caller who carries on after each refusal. */
async function decodeAll(decoder, inputs: unknown[], codes?: string[]) {
  const frames = [];
  for (const input of inputs) frames.push(...((await unlessRefused(() => decoder.decode(input), codes)) ?? []));
  // A flush that is refused leaves its frames for the next, which must work.
  return [...frames, ...((await unlessRefused(() => decoder.flush(), codes)) ?? (await decoder.flush()))];
}

/** Pieces of a stream, or packets. */
const inputsOf = (stream: Uint8Array, random: Random) =>
  random.int(0, 3) ? piecesOf(stream, random) : splitUnits(stream).map((data, timestamp) => ({ data, timestamp }));

async function streamCase(decoder, encode: (frames) => Promise<Buffer>, originals: Buffer[], codes?: string[]) {
  const mutator = new Mutator(originals, START_CODES);
  return decoderCase(
    [await encode(clip(5, moving(1))), await encode(clip(5, moving(2)))],
    (stream) => decodeAll(decoder, [stream], []),
    (random) => {
      const inputs = inputsOf(mutator.next(random), random);
      return () => decodeAll(decoder, inputs, codes);
    },
  );
}

export const h264: Target = async () =>
  streamCase(await H264Decoder.create({ maxPixels }), (frames) => ourH264({ qp: 30 }, frames), [
    await ourH264({ qp: 30 }, clip(), withRegion),
    await ourH264({ qp: 26, preset: 'fast', maxSliceBytes: 120 }),
    await ourH264({ qp: 0, profile: 'main' }, clip(2, undefined, 16)),
    await x264('slices=2:direct=temporal:partitions=all:cqm=jvt:weightp=2:b-adapt=0:crf=28'),
    await x264('cabac=0:partitions=all:crf=24:b-adapt=0:constrained-intra=1'),
    await x264('crf=30', '-pix_fmt gray '),
    randomStream(1, { orderType: 1, allowsGaps: true }, { groups: 3 }).stream,
    randomStream(2, { orderType: 0 }, { groups: 3 }).stream,
  ]);

/** Length-prefixed packets and their `avcC` record, to RGBA. */
export const avcc: Target = async () => {
  const units = splitUnits(await ourH264({ qp: 40 }, clip(2)))
    .filter((unit) => unit.length > 4)
    .map((unit) => Buffer.concat([Uint8Array.of((unit.length - 3) >> 8, unit.length - 3), unit.subarray(3)]));
  const [sequence, picture, ...slices] = units;
  const record = Buffer.concat([Uint8Array.of(1, 100, 0, 10, 0xfd, 0xe1), sequence, Uint8Array.of(1), picture]);
  const [records, packets] = [new Mutator([record]), new Mutator([Buffer.concat(slices)])];
  const create = (description: Uint8Array) => H264Decoder.create({ description, maxPixels, format: 'RGBA' });
  const lasting = await create(record);
  return async (random) => {
    const decoder = random.int(0, 7) ? lasting : await unlessRefused(() => create(records.next(random)));
    // Damage may have replaced the parameter sets that the lasting decoder keeps.
    const data = Buffer.concat([...(decoder === lasting ? [sequence, picture] : []), packets.next(random)]);
    return decoder !== undefined && checkFrames(await decodeAll(decoder, [{ data }]));
  };
};

export const mpeg4: Target = async () => {
  const libavcodec = (flags: string) => ffmpeg(`-c:v mpeg4 -q:v 9 ${flags} -f m4v out`);
  return streamCase(await Mpeg4Decoder.create({ maxPixels }), (frames) => ourMpeg4({ qp: 12 }, frames), [
    await ourMpeg4({ qp: 9, preset: 'best' }, clip(), withRegion),
    await ourMpeg4({ qp: 1 }, clip(2, undefined, 16)),
    await libavcodec('-ps 30 -flags +mv4+aic'),
    await libavcodec('-ps 30 -data_partitioning 1 -flags +mv4'),
    await libavcodec('-ps 50 -bf 2 -mpeg_quant 1 -flags +qpel+mv4'),
    await libavcodec('-bf 1 -flags +mv4'),
  ]);
};

/** Decodes both objects or one, or extracts one. */
export const objects: Target = async () => {
  const encode = (frames, options = {}) => ourMpeg4({ qp: 12, layout: 'objects', ...options }, frames, withRegion);
  const originals = [await encode(clip()), await encode(clip(4, undefined, 90), { gop: 2, qp: 25 })];
  const mutator = new Mutator(originals, START_CODES);
  // An object that the stream no longer holds is the caller's wrong option.
  const codes = ['invalid-data', 'unsupported', 'limit-exceeded', 'invalid-option'];
  const cases = [];
  for (const object of [undefined, 'target', 'background'] as const) {
    cases.push(await streamCase(await Mpeg4Decoder.create({ maxPixels, object }), encode, originals, codes));
  }
  cases.push(async (random: Random) => {
    const options = { object: random.pick(['target', 'background']), layout: random.pick(['stream', 'objects']) };
    return (await unlessRefused(() => extractMpeg4Object(mutator.next(random), options), codes)) !== undefined;
  });
  return (random) => random.pick(cases)(random);
};
