// Reads the video track of a Matroska or WebM file. mediabunny gives the packets; the few header fields that it keeps
// to itself are read here.
import { MATROSKA, WEBM } from 'mediabunny';
import { asciiText, type ByteReader } from './bytes.js';
import { codecOf } from './codec-names.js';
import { type Container, demux, fileSource, pipeSource } from './demuxer.js';
import { frameRateFor, withSampledRate } from './frame-times.js';
import type { Track } from './track.js';

/** Muxers put the list of tracks within a few kilobytes of the start. */
const HEAD_BYTES = 1 << 14;
// prettier-ignore
const Id = {
  segment: 0x18538067, tracks: 0x1654ae6b, trackEntry: 0xae, trackNumber: 0xd7, codecPrivate: 0x63a2,
  defaultDuration: 0x23e383,
} as const;
/** A track that came from AVI keeps its BITMAPINFOHEADER as private data. */
const FROM_AVI = { codec: 'V_MS/VFW/FOURCC', codeOffset: 16, headerBytes: 40 };

interface Element {
  id: number;
  /** As much as is at hand. */
  data: Uint8Array;
  /** From the start of its parent's data; undefined if the writer did not know it. */
  end: number | undefined;
}

const numberOf = (bytes: Uint8Array): number => bytes.reduce((value, byte) => 256 * value + byte, 0);
/** A variable-length integer announces its length by its leading zeros (RFC 8794, 4). */
const lengthOf = (first: number): number => Math.clz32(first) - 23;

function elementsIn(bytes: Uint8Array = new Uint8Array(0)): Element[] {
  const elements: Element[] = [];
  for (let at = 0; at < bytes.length;) {
    const id = numberOf(bytes.subarray(at, (at += lengthOf(bytes[at]))));
    const [first, ...rest] = bytes.subarray(at, (at += lengthOf(bytes[at])));
    const mask = 0x7f >> rest.length;
    const isUnknown = (first & mask) === mask && rest.every((byte) => byte === 0xff);
    const end = isUnknown ? undefined : at + numberOf(Uint8Array.of(first & mask, ...rest));
    elements.push({ id, data: bytes.subarray(at, end), end });
    at = end ?? Infinity;
  }
  return elements;
}

const find = (parent: Uint8Array | undefined, id: number): Element | undefined =>
  elementsIn(parent).find((element) => element.id === id);

const numberIn = (parent: Uint8Array | undefined, id: number): number =>
  numberOf(find(parent, id)?.data ?? new Uint8Array(0));

function codingOf(codecId: string, entry: Uint8Array | undefined): Partial<Track> {
  const data = find(entry, Id.codecPrivate)?.data;
  if (codecId !== FROM_AVI.codec || !data) return codecOf(codecId) === 'mpeg4' ? { description: data } : {};
  const code = asciiText(data.subarray(FROM_AVI.codeOffset, FROM_AVI.codeOffset + 4));
  return { codec: codecOf(code), description: data.subarray(FROM_AVI.headerBytes) };
}

export async function readMatroska(reader: ByteReader): Promise<Track> {
  const segment = find((await reader.peek(HEAD_BYTES)).slice(), Id.segment);
  const entries = elementsIn(find(segment?.data, Id.tracks)?.data).filter(({ id }) => id === Id.trackEntry);
  const container: Container = {
    name: 'Matroska',
    formats: [MATROSKA, WEBM],
    async isCutOff() {
      const end = segment?.end ?? 0;
      // A pipe's length shows only at its end.
      if (!reader.isSeekable) await reader.discard(end - reader.position);
      return (reader.size ?? reader.position) < end;
    },
    async complete({ track, video }) {
      const entry = entries.find(({ data }) => numberIn(data, Id.trackNumber) === video.id)?.data;
      const frameRate = frameRateFor(numberIn(entry, Id.defaultDuration) / 1000);
      const coding = codingOf(String(await video.getInternalCodecId()), entry);
      const sampled = await withSampledRate({ ...track, ...coding, frameRate }, !reader.isSeekable);
      const [frames, seconds] = sampled.frameRate ?? [0, 1];
      const duration = (await video.getDurationFromMetadata()) ?? 0;
      return { ...sampled, expectedFrames: Math.round((duration * frames) / seconds) || undefined };
    },
  };
  return demux(container, reader.isSeekable ? fileSource(await reader.randomAccess()) : pipeSource(reader.chunks()));
}
