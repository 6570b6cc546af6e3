// Reads the video of an AVI file from front to back. It needs no index and no list's length, so a pipe, an
// OpenDML file and a recording that was never closed all read alike.
import { CodecError } from '../../core/errors.js';
import type { ByteReader } from '../bytes.js';
import { cutOffError } from '../raw.js';
import type { Track, TrackPacket } from '../track.js';
import { DEFAULT_FRAME_RATE } from '../video.js';
import { type AviHeader, readHeaderList } from './read-header.js';
import { CHUNK_HEADER_BYTES, LIST_HEADER_BYTES, nameAt, uint32At, UNKNOWN_LENGTH } from './riff.js';
import { withoutPadding } from './spacing.js';

const MAX_HEADER_BYTES = 4 * 2 ** 20;
const MAX_FRAME_BYTES = 128 * 2 ** 20;
/** What may lie among and after the frames. Anything else is damage. */
const KNOWN_CHUNK = /^(\d\d[a-z_][a-z_]|ix\d\d|idx1|indx|JUN[KQ]|LIST|RIFF)$/;

type Warn = (message: string) => void;

interface Chunk {
  name: string;
  length: number;
  /** A list's second name. */
  kind: string;
}

/** Consumes nothing. Undefined at the end of the file. */
async function peekChunk(reader: ByteReader): Promise<Chunk | undefined> {
  let bytes = await reader.peek(CHUNK_HEADER_BYTES);
  if (bytes.length < CHUNK_HEADER_BYTES) return undefined;
  const name = nameAt(bytes, 0);
  const isList = name === 'LIST' || name === 'RIFF';
  if (isList) bytes = await reader.peek(LIST_HEADER_BYTES);
  return { name, length: uint32At(bytes, 4), kind: isList ? nameAt(bytes, CHUNK_HEADER_BYTES) : '' };
}

/** Leaves the reader at the list of frames. */
async function readHeader(reader: ByteReader): Promise<AviHeader> {
  await reader.discard(LIST_HEADER_BYTES);
  let header: AviHeader | undefined;
  for (let chunk; (chunk = await peekChunk(reader));) {
    if (chunk.kind === 'movi') {
      if (header) return header;
      throw new CodecError('invalid-data', 'the AVI file has no header before its frames');
    }
    await reader.discard(CHUNK_HEADER_BYTES);
    if (chunk.kind === 'hdrl') {
      if (chunk.length > MAX_HEADER_BYTES)
        throw new CodecError('limit-exceeded', 'the AVI header is past the limit of 4 MiB');
      const data = new Uint8Array(chunk.length);
      if ((await reader.read(data)) < data.length) break;
      header = readHeaderList(data.subarray(4));
    } else await reader.discard(chunk.length);
    await reader.discard(chunk.length % 2);
  }
  throw new CodecError('truncated', 'cut off inside the AVI header');
}

class MovieReader {
  private frames = 0;
  /** Where the latest list of frames claims to end, if it says. */
  private movieEnd: number | undefined;
  private hasWarned = false;

  constructor(
    private readonly reader: ByteReader,
    private readonly header: AviHeader,
    private readonly onWarning: Warn,
  ) {}

  async *packets(): AsyncGenerator<TrackPacket, void> {
    const { reader } = this;
    const [rate, scale] = this.header.frameRate ?? [DEFAULT_FRAME_RATE, 1];
    for (let chunk; (chunk = await peekChunk(reader));) {
      if (chunk.name === 'RIFF' || chunk.kind === 'movi' || chunk.kind === 'rec ') await this.enter(chunk);
      else if (!this.isPlausible(chunk)) await this.findFrame();
      else {
        reader.skip(CHUNK_HEADER_BYTES);
        if (this.isFrame(chunk.name)) {
          const data = await this.readFrame(chunk.length);
          yield { data, timestamp: (1e6 * this.frames++ * scale) / rate };
        } else await reader.discard(chunk.length);
        // Some recorders leave the padding out.
        if (chunk.length % 2 && !KNOWN_CHUNK.test((await peekChunk(reader))?.name ?? '')) await reader.discard(1);
      }
    }
    if (!this.isInsideMovie) return;
    throw new CodecError('truncated', `cut off at byte ${reader.position}, after frame ${this.frames}`);
  }

  /** The last padding byte may be missing. */
  private get isInsideMovie(): boolean {
    return this.reader.position + 1 < (this.movieEnd ?? 0);
  }

  private isFrame(name: string): boolean {
    return name === `${this.header.stream}dc` || name === `${this.header.stream}db`;
  }

  private isPlausible({ name, length }: Chunk): boolean {
    if (!KNOWN_CHUNK.test(name) || length > MAX_FRAME_BYTES) return false;
    return !this.isInsideMovie || this.reader.position + length <= (this.movieEnd ?? 0);
  }

  private async enter({ kind, length }: Chunk): Promise<void> {
    if (kind === 'movi') {
      this.movieEnd = length === UNKNOWN_LENGTH ? undefined : this.reader.position + CHUNK_HEADER_BYTES + length;
    }
    await this.reader.discard(LIST_HEADER_BYTES);
  }

  private async readFrame(length: number): Promise<Uint8Array> {
    const data = await this.reader.readUpTo(length);
    if (data.length < length) throw cutOffError(this.reader, this.frames, `${data.length} of ${length} bytes`);
    return data;
  }

  /** Skips to the next frame's name. Bytes after the last frame are no damage: cameras leave theirs there. */
  private async findFrame(): Promise<void> {
    const { reader } = this;
    const start = reader.position;
    let isDamage = this.isInsideMovie;
    reader.skip(1);
    for (let bytes; (bytes = await reader.peek(CHUNK_HEADER_BYTES)).length >= CHUNK_HEADER_BYTES;) {
      const found = this.indexOfFrame(bytes);
      reader.skip(found < 0 ? bytes.length - 3 : found);
      if (found < 0) continue;
      isDamage = true;
      break;
    }
    if (!isDamage || this.hasWarned) return;
    this.hasWarned = true;
    this.onWarning(`the AVI file is damaged at byte ${start}; frames may be missing`);
  }

  private indexOfFrame(bytes: Uint8Array): number {
    const letterD = 0x64;
    for (let at = bytes.indexOf(letterD, 2); at >= 0; at = bytes.indexOf(letterD, at + 1)) {
      if (this.isFrame(nameAt(bytes, at - 2))) return at - 2;
    }
    return -1;
  }
}

export async function readAvi(reader: ByteReader, onWarning: Warn): Promise<Track> {
  const header = await readHeader(reader);
  // To a pipe, FFmpeg writes a huge number for the frames.
  const expectedFrames = (await peekChunk(reader))?.length === UNKNOWN_LENGTH ? undefined : header.expectedFrames;
  return withoutPadding({ ...header, expectedFrames, packets: new MovieReader(reader, header, onWarning).packets() });
}
