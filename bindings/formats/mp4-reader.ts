// Reads the video track of an MP4 or QuickTime file.
import { CustomSource, EncodedPacketSink, Input, type InputVideoTrack, Logging, LogLevel, MP4, QTFF } from 'mediabunny';
import { CodecError, describeValue } from '../core/errors.js';
import { toRatio } from '../core/ratio.js';
import type { ByteReader, RandomAccess } from './bytes.js';
import { readStreamDescriptor } from './mp4-descriptor.js';
import { damagedFile } from './picture.js';
import { openTrack, type Track, type TrackPacket } from './track.js';
import { checkedFrameRate, type FrameSource, lowestTerms, type ReadOptions } from './video.js';

/** By the type of the sample entry. */
const CODECS: [RegExp, string][] = [
  [/^(mp4v|xvid|divx|3iv2)$/i, 'mpeg4'],
  [/^(jpeg|mjpa|dmb1)$/, 'jpeg'],
  [/^avc[13]$/, 'H.264'],
  [/^(hvc1|hev1)$/, 'H.265'],
  [/^[sh]263$/, 'H.263'],
  [/^av01$/, 'AV1'],
  [/^vp09$/, 'VP9'],
];
/** An `mp4v` entry also serves for other codecs. */
const OBJECT_TYPES = new Map([
  [0x20, 'mpeg4'],
  [0x6c, 'jpeg'],
  ...[0x60, 0x61, 0x62, 0x63, 0x64, 0x65, 0x6a].map((type) => [type, 'MPEG-1 or MPEG-2'] as const),
]);
const MAX_RATE_TERM = 1_000_000;

export interface Mp4File {
  file: RandomAccess;
  /** To be disposed of. */
  input: Input;
}

export async function openMp4File(reader: ByteReader): Promise<Mp4File> {
  // It would print a line for each codec that it cannot decode itself.
  Logging.level = LogLevel.Silent;
  const file = await reader.randomAccess();
  const source = new CustomSource({ getSize: () => file.size, read: (start, end) => file.read(start, end - start) });
  return { file, input: new Input({ source, formats: [MP4, QTFF] }) };
}

export async function findVideo(input: Input): Promise<InputVideoTrack> {
  const video = await input.getPrimaryVideoTrack();
  if (!video) throw new CodecError('invalid-data', 'it has no video track, or it is cut off before its index');
  return video;
}

async function* readPackets(video: InputVideoTrack, expected: number): AsyncGenerator<TrackPacket, void> {
  const sink = new EncodedPacketSink(video);
  let count = 0;
  try {
    for (let packet = await sink.getFirstPacket(); packet; packet = await sink.getNextPacket(packet)) {
      yield { data: packet.data, timestamp: packet.microsecondTimestamp };
      count++;
    }
  } catch (error) {
    throw damagedFile('MP4', error);
  }
  if (count < expected) throw new CodecError('truncated', `cut off after ${count} of its ${expected} frames`);
}

async function readCodec(file: RandomAccess, video: InputVideoTrack): Promise<Pick<Track, 'codec' | 'description'>> {
  const entry = String(await video.getInternalCodecId());
  const descriptor = entry === 'mp4v' ? await readStreamDescriptor(file, video.id) : undefined;
  if (!descriptor)
    return { codec: CODECS.find(([pattern]) => pattern.test(entry))?.[1] ?? `the codec ${describeValue(entry)}` };
  const { objectType, description } = descriptor;
  return { codec: OBJECT_TYPES.get(objectType) ?? `the codec of object type ${objectType}`, description };
}

export async function readMp4Track(file: RandomAccess, video: InputVideoTrack): Promise<Track> {
  const { packetCount, averagePacketRate } = await video.computePacketStats();
  const { num, den } = await video.getPixelAspectRatio();
  return {
    container: 'MP4',
    ...(await readCodec(file, video)),
    width: await video.getCodedWidth(),
    height: await video.getCodedHeight(),
    frameRate: checkedFrameRate(toRatio(averagePacketRate, MAX_RATE_TERM)),
    pixelAspect: num > 0 && den > 0 && num !== den ? lowestTerms([num, den]) : undefined,
    expectedFrames: packetCount,
    packets: readPackets(video, packetCount),
  };
}

export async function openMp4(reader: ByteReader, options: ReadOptions): Promise<FrameSource> {
  const { file, input } = await openMp4File(reader);
  try {
    const video = await findVideo(input);
    const track = await readMp4Track(file, video);
    const source = await openTrack({ ...track, hasAudio: (await input.getAudioTracks()).length > 0 }, options);
    const rotation = await video.getRotation();
    if (rotation) options.onWarning(`its rotation of ${rotation}° is ignored`);
    return { ...source, close: () => input.dispose() };
  } catch (error) {
    input.dispose();
    throw damagedFile('MP4', error);
  }
}
