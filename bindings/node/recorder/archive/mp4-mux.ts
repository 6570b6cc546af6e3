// One GOP as an MP4 fragment. Each has a muxer of its own: a muxer holds a fragment back until the next one starts,
// and could not repeat one that the disk refused.
import { EncodedPacket, EncodedVideoPacketSource, Mp4OutputFormat, NullTarget, Output } from 'mediabunny';
import { joinBytes } from '../../../formats/bytes.js';
import type { Gop } from './container.js';
import { box, replaceBox, SAMPLE_ENTRIES, TICKS_PER_SECOND } from './mp4-boxes.js';

/** objectTypeIndication of ISO/IEC 14496-1. */
const OBJECT_TYPES: Record<string, number> = { mpeg4: 0x20, jpeg: 0x6c };
const VISUAL_STREAM = (4 << 2) | 1;
/** In MPEG-4 Part 2, user data or a VOP ends the stream's headers. */
const FRAME_START_CODES = [0xb2, 0xb6];

/** Ours are all shorter than 128 bytes, so a length takes one. */
const descriptor = (tag: number, ...contents: number[]): number[] => [tag, contents.length, ...contents];

function streamDescriptor({ stream, packets: [{ data }] }: Gop): Uint8Array {
  const startsFrame = (code: number, at: number): boolean =>
    FRAME_START_CODES.includes(code) && data[at - 1] === 1 && data[at - 2] === 0 && data[at - 3] === 0;
  const headers = stream.codec === 'mpeg4' ? descriptor(5, ...data.subarray(0, data.findIndex(startsFrame) - 3)) : [];
  const unknownBufferAndRates = Array<number>(11).fill(0);
  const decoder = descriptor(4, OBJECT_TYPES[stream.codec], VISUAL_STREAM, ...unknownBufferAndRates, ...headers);
  const [version, idAndFlags, syncLayer] = [[0, 0, 0, 0], [0, 1, 0], descriptor(6, 2)];
  return box('esds', Uint8Array.from([...version, ...descriptor(3, ...idAndFlags, ...decoder, ...syncLayer)]));
}

/** The muxer knows neither MPEG-4 Part 2 nor JPEG. They pass as VP8, whose packets it does not look into. */
function standInConfig({ stream: { width, height, pixelAspect = [1, 1] } }: Gop): VideoDecoderConfig {
  const shown = { displayAspectWidth: width * pixelAspect[0], displayAspectHeight: height * pixelAspect[1] };
  return { codec: 'vp8', codedWidth: width, codedHeight: height, ...shown };
}

function withTrueCodec(header: Uint8Array, gop: Gop): Uint8Array {
  const described = replaceBox(header, [...SAMPLE_ENTRIES, 'vp08', 'vpcC'], () => streamDescriptor(gop));
  return replaceBox(described, [...SAMPLE_ENTRIES, 'vp08'], (entry) => box('mp4v', entry.subarray(8)));
}

/** The fragment's times count from the GOP's own start. */
export async function muxGop(gop: Gop, comment: string): Promise<Record<'header' | 'body', Uint8Array>> {
  const [header, body]: Uint8Array[][] = [[], []];
  const [toHeader, toBody] = [header, body].map((parts) => (bytes: Uint8Array) => parts.push(bytes));
  const format = new Mp4OutputFormat({
    fastStart: 'fragmented',
    ...{ onFtyp: toHeader, onMoov: toHeader, onMoof: toBody, onMdat: toBody },
  });
  const output = new Output({ format, target: new NullTarget() });
  const { decoderConfig } = gop.stream;
  const track = new EncodedVideoPacketSource(decoderConfig ? 'avc' : 'vp8');
  // The muxer takes its timescale from the frame rate.
  output.addVideoTrack(track, { frameRate: TICKS_PER_SECOND });
  output.setMetadataTags({ comment, creationTime: new Date(gop.time / 1000) });
  await output.start();
  const metadata = { decoderConfig: decoderConfig ?? standInConfig(gop) };
  for (const { data, type, timestamp, duration } of gop.packets) {
    const packet = new EncodedPacket(data, type, (timestamp - gop.time) / 1e6, duration / 1e6);
    await track.add(packet, type === 'key' ? metadata : undefined);
  }
  await output.finalize();
  return { header: decoderConfig ? joinBytes(header) : withTrueCodec(joinBytes(header), gop), body: joinBytes(body) };
}
