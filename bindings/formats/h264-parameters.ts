// The part of an H.264 sequence parameter set (7.3.2.1.1 and E.1.1) that describes the stream to a person.
import { MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import type { Facts } from './video.js';

// prettier-ignore
const PROFILES: Record<number, string | undefined> = {
  66: 'Baseline', 77: 'Main', 88: 'Extended', 100: 'High', 110: 'High 10', 122: 'High 4:2:2', 244: 'High 4:4:4',
};
const PROFILES_WITH_CHROMA_FORMAT = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];
/** Table E-1. */
const PIXEL_ASPECTS = '1:1 12:11 10:11 16:11 40:33 24:11 20:11 32:11 80:33 18:11 15:11 64:33 160:99 4:3 3:2 2:1'.split(
  ' ',
);
const EXTENDED_SAR = 255;

class BitReader {
  private position = 0;
  private readonly bytes: Uint8Array;

  constructor(payload: Uint8Array) {
    this.bytes = payload.filter((byte, at) => byte !== 3 || payload[at - 1] !== 0 || payload[at - 2] !== 0);
  }

  bits(count: number): number {
    if (count > 32 || this.position + count > 8 * this.bytes.length) {
      throw new CodecError('invalid-data', 'the H.264 sequence parameter set is damaged');
    }
    let value = 0;
    for (; count > 0; count--, this.position++) {
      value = 2 * value + ((this.bytes[this.position >> 3] >> (7 - (this.position & 7))) & 1);
    }
    return value;
  }

  /** ue(v). It also skips an se(v). */
  golomb(): number {
    let zeros = 0;
    while (this.bits(1) === 0) zeros++;
    return 2 ** zeros - 1 + this.bits(zeros);
  }

  skipGolombs(count: number): void {
    for (; count > 0; count--) this.golomb();
  }
}

function skipScalingLists(reader: BitReader, lists: number): void {
  for (let list = 0; list < lists; list++) {
    if (!reader.bits(1)) continue;
    for (let left = list < 6 ? 16 : 64, scale = 8; left > 0 && scale !== 0; left--) {
      const code = reader.golomb();
      scale = (scale + (code % 2 ? (code + 1) / 2 : -code / 2)) & 0xff;
    }
  }
}

function readSampling(reader: BitReader): { chromaFormat: number; bitDepth: number } {
  const chromaFormat = reader.golomb();
  if (chromaFormat === 3) reader.bits(1); // separate_colour_plane_flag
  const bitDepth = 8 + reader.golomb();
  reader.golomb(); // bit_depth_chroma_minus8
  reader.bits(1); // qpprime_y_zero_transform_bypass_flag
  if (reader.bits(1)) skipScalingLists(reader, chromaFormat === 3 ? 12 : 8);
  return { chromaFormat, bitDepth };
}

function skipPictureOrder(reader: BitReader): void {
  const type = reader.golomb();
  if (type === 0) reader.golomb();
  if (type !== 1) return;
  reader.bits(1);
  reader.skipGolombs(2);
  reader.skipGolombs(reader.golomb());
}

function readUsability(reader: BitReader): Facts {
  const facts: Facts = {};
  if (reader.bits(1)) {
    const index = reader.bits(8);
    facts.pixelAspect = index === EXTENDED_SAR ? `${reader.bits(16)}:${reader.bits(16)}` : PIXEL_ASPECTS[index - 1];
  }
  if (reader.bits(1)) reader.bits(1); // overscan
  if (reader.bits(1)) {
    reader.bits(3); // video_format
    const fullRange = reader.bits(1) === 1;
    const [primaries, transfer, matrix] = (reader.bits(1) ? [PRIMARIES_CODES, TRANSFER_CODES, MATRIX_CODES] : []).map(
      (codes) => {
        const code = reader.bits(8);
        return Object.entries(codes).find(([, known]) => known === code)?.[0];
      },
    );
    facts.colorSpace = { primaries, transfer, matrix, fullRange };
  }
  if (reader.bits(1)) reader.skipGolombs(2); // chroma location
  if (reader.bits(1)) {
    const [unitsInTick, timeScale] = [reader.bits(32), reader.bits(32)];
    if (unitsInTick > 0 && timeScale > 0) facts.frameRate = timeScale / (2 * unitsInTick);
  }
  return facts;
}

/** `payload` follows the NAL unit's header byte. */
export function describeParameters(payload: Uint8Array): Facts {
  const reader = new BitReader(payload);
  const [profileCode, constraints, level] = [reader.bits(8), reader.bits(8), reader.bits(8)];
  reader.golomb(); // seq_parameter_set_id
  const { chromaFormat, bitDepth } = PROFILES_WITH_CHROMA_FORMAT.includes(profileCode)
    ? readSampling(reader)
    : { chromaFormat: 1, bitDepth: 8 };
  reader.golomb(); // log2_max_frame_num_minus4
  skipPictureOrder(reader);
  reader.golomb(); // max_num_ref_frames
  reader.bits(1); // gaps_in_frame_num_value_allowed_flag
  const [columns, rows] = [reader.golomb() + 1, reader.golomb() + 1];
  const fields = 2 - reader.bits(1);
  reader.bits(fields); // mb_adaptive_frame_field_flag where there are fields, then direct_8x8_inference_flag
  const isCropped = reader.bits(1);
  const [across, down] = [0, 1].map(() => (isCropped ? reader.golomb() + reader.golomb() : 0));
  const isConstrained = profileCode === 66 && (constraints & 0x40) !== 0;
  return {
    codec: 'h264',
    width: 16 * columns - across * (chromaFormat === 1 || chromaFormat === 2 ? 2 : 1),
    height: fields * (16 * rows - down * (chromaFormat === 1 ? 2 : 1)),
    format: [bitDepth > 8 ? 'GRAY16' : 'GRAY8', 'I420', 'I422', 'I444'][chromaFormat],
    bitDepth,
    profile: isConstrained ? 'Constrained Baseline' : (PROFILES[profileCode] ?? String(profileCode)),
    level: level / 10,
    interlacing: fields === 2 ? 'possible' : undefined,
    ...(reader.bits(1) ? readUsability(reader) : {}),
  };
}
