// The header list of an AVI file: which stream is the video, and what it holds.
import { CodecError } from '../../core/errors.js';
import { codecOf } from '../codec-names.js';
import type { Track } from '../track.js';
import { checkedFrameRate, lowestTerms, type Ratio } from '../video.js';
import { chunksOf, nameAt, uint32At } from './riff.js';

const BITMAP_HEADER_BYTES = 40;

export interface AviHeader extends Omit<Track, 'packets'> {
  /** The two digits that the names of the video's chunks start with. */
  stream: string;
}

function pixelAspectOf(properties: Uint8Array | undefined, width: number, height: number): Ratio | undefined {
  const frameAspect = properties ? uint32At(properties, 20) : 0;
  const aspect: Ratio = [(frameAspect >>> 16) * height, (frameAspect & 0xffff) * width];
  return aspect.includes(0) ? undefined : lowestTerms(aspect);
}

export function readHeaderList(headerList: Uint8Array): AviHeader {
  const chunks = [...chunksOf(headerList)];
  const streams = chunks.filter(([name]) => name === 'strl').map(([, data]) => new Map(chunksOf(data)));
  const types = streams.map((stream) => nameAt(stream.get('strh') ?? new Uint8Array(0), 0));
  if (types.includes('iavs')) throw new CodecError('unsupported', 'DV in AVI cannot be read yet');
  const index = types.indexOf('vids');
  const [header, bitmap, properties] = ['strh', 'strf', 'vprp'].map((name) => streams[index]?.get(name));
  if (!header || !bitmap) throw new CodecError('invalid-data', 'the AVI file has no video stream');

  const microseconds = uint32At(new Map(chunks).get('avih') ?? new Uint8Array(0), 0);
  // A negative height means that the rows run downward.
  const [width, height] = [uint32At(bitmap, 4), Math.abs(uint32At(bitmap, 8) | 0)];
  return {
    container: 'AVI',
    codec: codecOf(nameAt(bitmap, 16)),
    width,
    height,
    frameRate: checkedFrameRate([uint32At(header, 24), uint32At(header, 20)]) ?? checkedFrameRate([1e6, microseconds]),
    pixelAspect: pixelAspectOf(properties, width, height),
    expectedFrames: uint32At(header, 32) || undefined,
    description: bitmap.subarray(BITMAP_HEADER_BYTES),
    hasFixedSlots: true,
    stream: `${index}`.padStart(2, '0'),
    hasAudio: types.includes('auds'),
  };
}
