// Program map tables (ISO/IEC 13818-1, 2.4.4.8). Their checksum tells them apart, so no other table is needed.
import type { TransportPacket } from './packets.js';

const PROGRAM_MAP = 2;
const CRC_BYTES = 4;
const CRC_POLYNOMIAL = 0x04c11db7;
/** By stream_type (Table 2-34). */
const VIDEO_CODECS = new Map([
  [0x01, 'MPEG-1'],
  [0x02, 'MPEG-2'],
  [0x10, 'mpeg4'],
  [0x1b, 'h264'],
  [0x21, 'JPEG 2000'],
  [0x24, 'H.265 (HEVC)'],
  [0x33, 'H.266 (VVC)'],
  [0x42, 'AVS'],
  [0xea, 'VC-1'],
]);
const AUDIO_TYPES = [0x03, 0x04, 0x0f, 0x11, 0x1c, 0x80, 0x81, 0x82, 0x83, 0x84, 0x85, 0x87, 0x90, 0x91];
const PRIVATE_DATA = 0x06;
/** Private data is audio if it has a descriptor of AC-3, E-AC-3, DTS, AAC or an extension such as Opus. */
const AUDIO_DESCRIPTORS = [0x6a, 0x7a, 0x7b, 0x7c, 0x7f];

export interface Program {
  pid: number;
  codec: string;
  hasAudio: boolean;
}

const lengthAt = (bytes: number[], at: number): number => ((bytes[at] & 0xf) << 8) | bytes[at + 1];

function isIntact(section: number[]): boolean {
  let crc = -1;
  for (const byte of section) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? CRC_POLYNOMIAL : 0);
  }
  return crc === 0;
}

function describesAudio(descriptors: number[]): boolean {
  for (let at = 0; at < descriptors.length; at += 2 + descriptors[at + 1]) {
    if (AUDIO_DESCRIPTORS.includes(descriptors[at])) return true;
  }
  return false;
}

function parseProgram(section: number[]): Program | undefined {
  let video: Omit<Program, 'hasAudio'> | undefined;
  let hasAudio = false;
  for (let at = 12 + lengthAt(section, 10); at + 5 <= section.length - CRC_BYTES;) {
    const type = section[at];
    const codec = VIDEO_CODECS.get(type);
    if (codec) video ??= { codec, pid: ((section[at + 1] & 0x1f) << 8) | section[at + 2] };
    const descriptors = section.slice(at + 5, (at += 5 + lengthAt(section, at + 3)));
    hasAudio ||= AUDIO_TYPES.includes(type) || (type === PRIVATE_DATA && describesAudio(descriptors));
  }
  return video && { ...video, hasAudio };
}

export class ProgramFinder {
  private readonly sections = new Map<number, number[]>();

  /** Returns the program that this packet completes, if it has video. */
  add({ pid, startsUnit, payload }: TransportPacket): Program | undefined {
    // A pointer leads past the end of the section before.
    const bytes = startsUnit ? payload.subarray(1 + payload[0]) : payload;
    if (startsUnit && bytes[0] === PROGRAM_MAP) this.sections.set(pid, []);
    const gathered = this.sections.get(pid);
    if (!gathered || gathered.push(...bytes) < 3 + lengthAt(gathered, 1)) return undefined;
    this.sections.delete(pid);
    const section = gathered.slice(0, 3 + lengthAt(gathered, 1));
    return isIntact(section) ? parseProgram(section) : undefined;
  }
}
