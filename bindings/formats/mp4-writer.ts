// An ordinary MP4 indexes every frame at its end, so its index grows in memory; fragments carry their own index but
// suit fewer programs. A file therefore starts ordinary and goes on in fragments once it is long, as ISO/IEC 14496-12
// 8.8 allows:   ftyp mdat moov(samples, mvex) moof mdat moof mdat …   A pipe gets fragments from the start.
import type { Packet } from '../core/packet.js';
import { type ByteSink, viewOf } from './bytes.js';
import { findChild, withPositiveOffsets } from './mp4/movie-box.js';
import { Mp4Muxer, type Mp4Track } from './mp4/muxer.js';
import type { Writer } from './video.js';

/** Half an hour at 25 frames a second. Writing the index takes about 700 bytes of memory a frame. */
const MAX_INDEXED_FRAMES = 45_000;
/** A fragment waits in memory for the next key frame. */
const MAX_FRAGMENT_BYTES = 8 << 20;
/** About what the muxer holds for a frame besides its bytes. */
const INDEX_ENTRY_BYTES = 200;

/** Writes H.264 packets (Annex B) as an MP4 file. */
export class Mp4Writer implements Writer<Packet> {
  private part: Mp4Muxer | undefined;
  private frames = 0;
  private bytesSinceKeyFrame = 0;
  /** What the muxer has produced and the sink has yet to take. Writing here keeps the sink's errors ours. */
  private readonly writes: (() => Promise<void>)[] = [];
  private movieBox: { position: number; bytes: Uint8Array } = { position: 0, bytes: new Uint8Array() };

  constructor(
    private readonly sink: ByteSink,
    private readonly track: Mp4Track,
    private readonly maxIndexedFrames = MAX_INDEXED_FRAMES,
  ) {}

  get needsKeyFrame(): boolean {
    const waitsForKeyFrame = this.part?.fragmented || this.frames >= this.maxIndexedFrames;
    return waitsForKeyFrame && this.bytesSinceKeyFrame > MAX_FRAGMENT_BYTES;
  }

  async write(packet: Packet): Promise<void> {
    this.part ??= await this.startFirstPart();
    if (packet.type === 'key') {
      this.bytesSinceKeyFrame = 0;
      if (!this.part.fragmented && this.frames >= this.maxIndexedFrames) {
        await this.finishPart();
        this.part = await this.startContinuation();
      }
    }
    this.frames++;
    this.bytesSinceKeyFrame += packet.data.length + INDEX_ENTRY_BYTES;
    await this.part.add(packet);
    await this.drain();
  }

  async finish(): Promise<void> {
    await this.finishPart();
    // The movie box ends an ordinary file, so it can grow in place.
    const edited = this.part?.fragmented === false && withPositiveOffsets(this.movieBox.bytes);
    if (edited) await this.sink.writeAt(this.movieBox.position, edited);
  }

  private async finishPart(): Promise<void> {
    await this.part?.finish();
    await this.drain();
  }

  private async drain(): Promise<void> {
    for (const write of this.writes.splice(0)) await write();
  }

  private startFirstPart(): Promise<Mp4Muxer> {
    return Mp4Muxer.start(
      this.track,
      {
        fastStart: this.sink.seekable ? false : 'fragmented',
        onMoov: (box, position) => (this.movieBox = { position, bytes: box }),
      },
      ({ position, data }) => this.writes.push(() => this.sink.writeAt(position, data)),
    );
  }

  /** Takes from a second, fragmented file only its fragments and the box that announces them. */
  private startContinuation(): Promise<Mp4Muxer> {
    const append = (bytes: Uint8Array): unknown => this.writes.push(() => this.sink.append(bytes));
    const extendMovieBox = (fragmentedMovieBox: Uint8Array): void => {
      // The finished movie box ends the file, so it can grow in place.
      const extension = findChild(fragmentedMovieBox, 'mvex');
      const size = new Uint8Array(4);
      viewOf(size).setUint32(0, this.movieBox.bytes.length + extension.length);
      this.writes.push(() => this.sink.writeAt(this.movieBox.position, size));
      append(extension);
    };
    return Mp4Muxer.start(this.track, {
      fastStart: 'fragmented',
      onMoov: extendMovieBox,
      onMoof: append,
      onMdat: append,
    });
  }
}
