// Reads the video track of an MP4 or QuickTime file.
import { MP4, QTFF } from 'mediabunny';
import { CodecError } from '../../core/errors.js';
import { type ByteReader, viewOf } from '../bytes.js';
import { type Container, demux, type Demuxed } from '../demuxer.js';
import { frameRateFor, frameRateOf, withSampledRate } from '../frame-times.js';
import { damagedFile } from '../picture.js';
import type { Track } from '../track.js';
import { findBox, findTrackBox, readBox, readFieldAfterDates, type Span } from './boxes.js';
import { readStreamDescriptor } from './descriptor.js';
import { followEdits, parseEdits } from './edits.js';
import { type Mp4File, openMp4File } from './file.js';

/** An `mp4v` entry also serves for other codecs. */
const OBJECT_TYPES = new Map([
  [0x20, 'mpeg4'],
  [0x6c, 'jpeg'],
  [0x6d, 'PNG'],
  ...[0x60, 0x61, 0x62, 0x63, 0x64, 0x65, 0x6a].map((type) => [type, 'MPEG-1 or MPEG-2'] as const),
]);
const INDEX_ONLY = { metadataOnly: true };
/** The rate of a longer file is taken from this many frames, since their times are held. */
const MAX_SURVEYED_FRAMES = 2 ** 20;

type Warn = (message: string) => void;

async function withIndexedRate({ track, sink }: Demuxed): Promise<Track> {
  const { clock } = track;
  const times: number[] = [];
  const first = await sink.getFirstPacket(INDEX_ONLY);
  let packet = first;
  for (let count = 0; packet && count < MAX_SURVEYED_FRAMES; count++) {
    const time = clock.edit ? clock.edit(1e6 * packet.timestamp) : 1e6 * packet.timestamp;
    if (time !== undefined) times.push(time);
    packet = await sink.getNextPacket(packet, INDEX_ONLY);
  }
  const frameRate = frameRateOf(times, clock.tolerance) ?? frameRateFor(1e6 * (first?.duration ?? 0));
  return { ...track, frameRate, expectedFrames: packet ? undefined : times.length };
}

/** mediabunny waits for ever for chunk 0 of a pipe, and would give the same bytes as billions of frames. */
async function checkSampleTable({ head, isPiped }: Mp4File, track: Span): Promise<void> {
  async function fieldOf(type: string, offset: number): Promise<number | undefined> {
    const fields = await readBox(head, track, ['mdia', 'minf', 'stbl', type]);
    return fields && fields.length >= offset + 4 ? viewOf(fields).getUint32(offset) : undefined;
  }
  if ((await fieldOf('stsc', 8)) === 0) throw damagedFile('MP4', 'its index counts chunks from 0');
  const frames = (await fieldOf('stsz', 8)) ?? 0;
  if (!isPiped && frames > head.size)
    throw damagedFile('MP4', `its index lists ${frames} frames in ${head.size} bytes`);
}

async function complete(demuxed: Demuxed, file: Mp4File, movie: Span, onWarning: Warn): Promise<Track> {
  const { track, video } = demuxed;
  const { head } = file;
  const box = await findTrackBox(head, movie, video.id);
  if (box) await checkSampleTable(file, box);
  const isFragmented = (await findBox(head, movie, ['mvex'])) !== undefined;

  const descriptor = box && (await readStreamDescriptor(head, box));
  if (descriptor) {
    track.codec = OBJECT_TYPES.get(descriptor.objectType) ?? `the codec of object type ${descriptor.objectType}`;
    track.description = descriptor.description;
  }
  const list = box && (await readBox(head, box, ['edts', 'elst']));
  if (list) {
    const media = await video.getTimeResolution();
    const edits = parseEdits(list, { movie: (await readFieldAfterDates(head, movie, 'mvhd')) ?? media, media });
    // The list was written before the fragments were.
    if (isFragmented && edits.length > 0) edits[edits.length - 1].duration = Infinity;
    track.clock.edit = followEdits(edits, media);
    if (!track.clock.edit) onWarning('its edit list reorders or speeds up parts, and is ignored; every frame is read');
  }
  // Only a file's length bounds the number of frames that its index may claim.
  return file.isPiped ? withSampledRate(track, isFragmented) : withIndexedRate(demuxed);
}

export async function readMp4(reader: ByteReader, onWarning: Warn): Promise<Track> {
  const file = await openMp4File(reader);
  const movie = await findBox(file.head, { start: 0, end: Infinity }, ['moov']);
  if (!movie || (movie.end > file.head.size && movie.end < Infinity)) {
    throw new CodecError('truncated', 'the MP4 file is cut off before the end of its index, or was never finished');
  }
  const container: Container = {
    name: 'MP4',
    formats: [MP4, QTFF],
    isCutOff: file.isCutOff,
    complete: (demuxed) => complete(demuxed, file, movie, onWarning),
  };
  return demux(container, file.source);
}
