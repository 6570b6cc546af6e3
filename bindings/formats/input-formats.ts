// Every kind of input, known by its first bytes. Readers load on demand, so that start-up stays quick.
import { asciiText, type ByteReader, hasAscii } from './bytes.js';
import { pictureSource } from './picture.js';
import { openTrack, readBareStream, type Track } from './track.js';
import type { Facts, FrameSource, ReadOptions } from './video.js';

/** The most that any signature needs. */
export const SIGNATURE_BYTES = 1024;

export interface InputFormat {
  /** As it reads in a sentence. */
  name: string;
  matches(head: Uint8Array): boolean;
  /** The signature is so short that raw samples could spell it by chance. */
  weakSignature?: boolean;
  /** A recording of it may start at any byte, so where no signature matches, such a name is believed. */
  extensions?: readonly string[];
  /** Missing for what is known only well enough to be refused by name. */
  open?(reader: ByteReader, options: ReadOptions): Promise<FrameSource>;
  /** For `info`, where it can say more or be quicker than by reading the frames. */
  describe?(reader: ByteReader, options: ReadOptions): Promise<Facts>;
  /** The video as it is stored. */
  readTrack?: ReadTrack;
  /** It counts as a frame in a folder. */
  picture?: boolean;
  /** Where `open` finds a codec or a tool unsupported, FFmpeg can stand in. */
  compressedVideo?: boolean;
}

const startsWith =
  (...signatures: string[]) =>
  (head: Uint8Array): boolean =>
    signatures.some((signature) => hasAscii(head, signature));

const isPnm = (head: Uint8Array): boolean => /^(\xef\xbb\xbf)?P[1-6][\s#]/.test(asciiText(head.subarray(0, 6)));
const isRiff = (head: Uint8Array, type: string): boolean => hasAscii(head, 'RIFF') && hasAscii(head, type, 8);

/** Tests the byte after a leading start code. */
const startCode =
  (accepts: (code: number) => boolean) =>
  (head: Uint8Array): boolean =>
    ['\0\0\x01', '\0\0\0\x01'].some((prefix) => hasAscii(head, prefix) && accepts(head[prefix.length]));

const isIsoMedia = (head: Uint8Array): boolean =>
  ['ftyp', 'moov', 'mdat', 'wide', 'free', 'skip', 'styp'].some((box) => hasAscii(head, box, 4));
const isHeif = (head: Uint8Array): boolean =>
  ['avif', 'heic', 'mif1'].some((brand) => hasAscii(head, `ftyp${brand}`, 4));
const hasSyncBytes = (head: Uint8Array, first: number, step: number, count: number): boolean =>
  [0, 1, 2, 3, 4].slice(0, count).every((packet) => head[first + packet * step] === 0x47);
/** A capture may start inside a packet, which then takes more proof. */
const isTransportStream = (head: Uint8Array): boolean =>
  [188, 192, 204].some((step) =>
    head.subarray(0, step).some((_, first) => hasSyncBytes(head, first, step, first === 0 || first === 4 ? 3 : 5)),
  );
/** A slice, an IDR slice, SEI, a parameter set or a delimiter. */
const isH264Start = (code: number): boolean => code < 0x80 && [1, 5, 6, 7, 8, 9].includes(code & 0x1f);

type ReadTrack = (reader: ByteReader, onWarning: ReadOptions['onWarning']) => Promise<Track>;

const trackFormat = (read: ReadTrack): Partial<InputFormat> => ({
  compressedVideo: true,
  readTrack: read,
  open: async (reader, options) => openTrack(await read(reader, options.onWarning), options),
  describe: async (reader, options) =>
    (await import('./track-summary.js')).describeTrack(await read(reader, options.onWarning)),
});

// prettier-ignore
export const INPUT_FORMATS: readonly InputFormat[] = [
  {
    name: 'Y4M', matches: startsWith('YUV4MPEG2'),
    open: async (reader, options) => (await import('./y4m.js')).openY4m(reader, options.joinsStreams),
  },
  {
    name: 'PNM', matches: isPnm, weakSignature: true, picture: true,
    open: async (reader, options) => pictureSource((await import('./pnm.js')).readPnm(reader, options)),
  },
  {
    name: 'PNG', matches: startsWith('\x89PNG'), picture: true,
    open: async (reader, options) => pictureSource((await import('./png.js')).readPng(reader, options)),
  },
  {
    name: 'TIFF', matches: startsWith('II*\0', 'MM\0*', 'II+\0', 'MM\0+'), weakSignature: true, picture: true,
    open: async (reader, options) => pictureSource((await import('./tiff/tiff.js')).readTiff(reader, options)),
  },
  {
    name: 'JPEG', matches: startsWith('\xff\xd8\xff'), weakSignature: true, picture: true,
    open: async (reader, options) => (await import('./jpeg.js')).openJpeg(reader, options),
    describe: async (reader) => (await import('./jpeg.js')).describeJpeg(reader),
  },
  {
    name: 'FCW', matches: startsWith('\x89FCW'), picture: true,
    open: async (reader, options) => (await import('./fcw.js')).openFcw(reader, options),
    describe: async (reader, options) => (await import('./fcw.js')).describeFcw(reader, options),
  },

  { name: 'HEIF or AVIF', matches: isHeif },
  {
    name: 'MP4', matches: isIsoMedia,
    ...trackFormat(async (reader, onWarning) => (await import('./mp4/reader.js')).readMp4(reader, onWarning)),
  },
  {
    name: 'AVI', matches: (head) => isRiff(head, 'AVI '),
    ...trackFormat(async (reader, onWarning) => (await import('./avi/reader.js')).readAvi(reader, onWarning)),
  },
  { name: 'WebP', matches: (head) => isRiff(head, 'WEBP') },
  {
    name: 'Matroska or WebM', matches: startsWith('\x1a\x45\xdf\xa3'),
    ...trackFormat(async (reader) => (await import('./matroska.js')).readMatroska(reader)),
  },
  { name: 'Windows Media', matches: startsWith('\x30\x26\xb2\x75\x8e\x66') },
  { name: 'Flash Video', matches: startsWith('FLV\x01') },
  { name: 'Ogg', matches: startsWith('OggS\0') },
  { name: 'IVF', matches: startsWith('DKIF\0') },
  { name: 'JPEG 2000', matches: startsWith('\0\0\0\x0cjP  ') },
  { name: 'PAM or PFM', matches: startsWith('P7\n', 'PF\n', 'Pf\n'), weakSignature: true },
  { name: 'GIF', matches: startsWith('GIF87a', 'GIF89a') },
  { name: 'BMP', matches: (head) => hasAscii(head, 'BM') && hasAscii(head, '\0\0\0\0', 6), weakSignature: true },
  {
    name: 'MPEG-TS', matches: isTransportStream, weakSignature: true, extensions: ['ts', 'm2ts', 'mts'],
    ...trackFormat(async (reader, onWarning) => (await import('./ts/reader.js')).readTransportStream(reader, onWarning)),
  },
  { name: 'MPEG-1 or MPEG-2', matches: startCode((code) => code === 0xb3 || code === 0xba), weakSignature: true },
  {
    name: 'MPEG-4 Part 2', matches: startCode((code) => [0x00, 0x20, 0x30, 0x31, 0xb0, 0xb6].includes(code)), weakSignature: true,
    extensions: ['m4v'],
    ...trackFormat(async (reader) => readBareStream(reader, 'mpeg4')),
  },
  { name: 'H.263', matches: startsWith('\0\0\x80\x02'), weakSignature: true },
  { name: 'H.265 (HEVC)', matches: startCode((code) => code === 0x40 || code === 0x46), weakSignature: true },
  {
    name: 'H.264', matches: startCode(isH264Start), weakSignature: true, extensions: ['264', 'h264', 'avc'],
    ...trackFormat(async (reader) => readBareStream(reader, 'h264')),
  },
];
