// What MP4 and Matroska have in common: mediabunny takes both apart.
import { CustomSource, EncodedPacketSink, Input, Logging, LogLevel, ReadableStreamSource } from 'mediabunny';
import type { InputFormat, InputVideoTrack, Source } from 'mediabunny';
import type { ColorSpace } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import type { RandomAccess } from './bytes.js';
import { codecOf } from './codec-names.js';
import { toleranceOf } from './frame-times.js';
import { damagedFile } from './picture.js';
import type { Track, TrackClock, TrackPacket } from './track.js';
import { lowestTerms } from './video.js';

/** A failed read also fails the request that needs it. */
const handleUnhandledError = (): void => undefined;

export function fileSource(file: RandomAccess): Source {
  const read = (start: number, end: number): Promise<Uint8Array> => file.read(start, end - start);
  return new CustomSource({ getSize: () => file.size, read, prefetchProfile: 'fileSystem', handleUnhandledError });
}

export function pipeSource(chunks: AsyncGenerator<Uint8Array, void>): Source {
  const stream = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { value } = await chunks.next();
        if (value) controller.enqueue(value.slice());
        else controller.close();
      },
    },
    { highWaterMark: 0 },
  );
  return new ReadableStreamSource(stream, { handleUnhandledError });
}

export interface Demuxed {
  track: Track & { clock: TrackClock };
  video: InputVideoTrack;
  sink: EncodedPacketSink;
}

export interface Container {
  name: string;
  formats: InputFormat[];
  /** Asked after the last packet that could be read. */
  isCutOff(): Promise<boolean>;
  /** Adds what mediabunny does not tell. */
  complete(demuxed: Demuxed): Promise<Track>;
}

async function* readPackets(container: Container, sink: EncodedPacketSink): AsyncGenerator<TrackPacket, void> {
  let count = 0;
  try {
    for (let packet = await sink.getFirstPacket(); packet; packet = await sink.getNextPacket(packet), count++) {
      yield { data: packet.data, timestamp: Math.round(1e6 * packet.timestamp), isKey: packet.type === 'key' };
    }
    if (await container.isCutOff()) throw new CodecError('truncated', `cut off after frame ${count}`);
  } catch (error) {
    throw damagedFile(container.name, error);
  }
}

/** Its names are those of WebCodecs, as ours are. RGB would need a format that no decoder here gives. */
async function readColorSpace(video: InputVideoTrack): Promise<ColorSpace | undefined> {
  const known = Object.entries(await video.getColorSpace()).filter(([, value]) => value && value !== 'rgb');
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}

async function readTrack(container: Container, input: Input): Promise<Demuxed> {
  const video = await input.getPrimaryVideoTrack();
  if (!video) throw new CodecError('invalid-data', `the ${container.name} file has no video track`);
  const sink = new EncodedPacketSink(video);
  const { num, den } = await video.getPixelAspectRatio();
  const orientation = { rotation: await video.getRotation(), flip: await video.getFlip() };
  const codec = codecOf(String(await video.getInternalCodecId()));
  // Asking for it makes mediabunny parse the headers of codecs that are only to be refused.
  const description = codec === 'h264' ? (await video.getDecoderConfig())?.description : undefined;
  const track = {
    container: container.name,
    codec,
    width: await video.getCodedWidth(),
    height: await video.getCodedHeight(),
    pixelAspect: num > 0 && den > 0 && num !== den ? lowestTerms([num, den]) : undefined,
    colorSpace: codec === 'h264' || !(await video.getCodec()) ? await readColorSpace(video) : undefined,
    orientation: orientation.rotation || orientation.flip ? orientation : undefined,
    description: description instanceof Uint8Array ? description : undefined,
    clock: { tolerance: toleranceOf(await video.getTimeResolution()) },
    hasAudio: (await input.getAudioTracks()).length > 0,
    packets: readPackets(container, sink),
    close: () => input.dispose(),
  };
  return { track, video, sink };
}

export async function demux(container: Container, source: Source): Promise<Track> {
  // It would print a line for each codec that it cannot decode itself.
  Logging.level = LogLevel.Silent;
  const input = new Input({ source, formats: container.formats });
  try {
    return await container.complete(await readTrack(container, input));
  } catch (error) {
    input.dispose();
    throw damagedFile(container.name, error);
  }
}
