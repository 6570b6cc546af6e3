// What a user's app might do. It runs as it is in Node, in a page, and through each bundler.
import { CodecError } from 'fieldcodec';
import { H264Decoder, H264Encoder } from 'fieldcodec/h264';
import { decodeJpeg, encodeJpeg } from 'fieldcodec/jpeg';
import { encodeMp4 } from 'fieldcodec/mp4';
import { Mpeg4Decoder, Mpeg4Encoder } from 'fieldcodec/mpeg4';
import { Tracker } from 'fieldcodec/tracker';
import { decodeWavelet, encodeWavelet } from 'fieldcodec/wavelet';
import { toFrame } from 'fieldcodec/web';

const size = { width: 96, height: 64 };
const sum = (bytes) => bytes.reduce((total, byte) => (Math.imul(total, 31) + byte) | 0, 0);

export async function run() {
  const frame = await toFrame({ format: 'RGBA', ...size, data: new Uint8Array(4 * 96 * 64).map((_, at) => at % 251) });
  const results = [];
  for (const [Encoder, Decoder, schedule] of [
    [H264Encoder, H264Decoder, 'wavefront'],
    [Mpeg4Encoder, Mpeg4Decoder, 'pipeline'],
  ]) {
    const [encoder, decoder] = [await Encoder.create({ ...size, schedule, threads: 2 }), await Decoder.create()];
    const [packet] = [...(await encoder.encode(frame)), ...(await encoder.flush())];
    encoder.close();
    results.push(sum([...(await decoder.decode(packet)), ...(await decoder.flush())][0].data));
  }
  return [
    ...results,
    sum((await decodeJpeg(await encodeJpeg(frame))).data),
    sum((await decodeWavelet(await encodeWavelet(frame))).data),
    sum(new Uint8Array(await (await encodeMp4([frame, frame], { threads: 1 })).arrayBuffer())),
    (await (await Tracker.create(size)).track(frame)).state,
    await encodeMp4([]).catch((error) => error instanceof CodecError),
  ];
}

globalThis.run = run;
