// The 188-byte packets of a transport stream (ISO/IEC 13818-1, 2.4.3), found again after any loss of bytes.
import type { ByteReader } from '../bytes.js';

const PACKET_BYTES = 188;
const SYNC_BYTE = 0x47;
/** Plain; with a time code before each packet, as from camcorders; with parity bytes after each. */
const STRIDES = [188, 192, 204];
/** Enough to see three packets start. */
const PROOF_BYTES = 2 * 204 + 1;

export interface TransportPacket {
  pid: number;
  startsUnit: boolean;
  isScrambled: boolean;
  counter: number;
  /** The counter may jump here. */
  isDiscontinuous: boolean;
  isRandomAccess: boolean;
  payload: Uint8Array;
}

/** Undefined for one with no payload, or one that its receiver has marked as damaged. */
function parsePacket(bytes: Uint8Array): TransportPacket | undefined {
  if (bytes[1] & 0x80 || !(bytes[3] & 0x10)) return undefined;
  const hasAdaptation = (bytes[3] & 0x20) !== 0;
  const flags = hasAdaptation && bytes[4] > 0 ? bytes[5] : 0;
  return {
    pid: ((bytes[1] & 0x1f) << 8) | bytes[2],
    startsUnit: (bytes[1] & 0x40) !== 0,
    isScrambled: bytes[3] >> 6 !== 0,
    counter: bytes[3] & 0xf,
    isDiscontinuous: (flags & 0x80) !== 0,
    isRandomAccess: (flags & 0x40) !== 0,
    payload: bytes.subarray(hasAdaptation ? 5 + bytes[4] : 4),
  };
}

export class PacketReader {
  /** The input ended inside a packet. */
  isCutOff = false;
  /** Undefined while out of step. */
  private stride: number | undefined;
  /** The bytes between the last packet and the next. */
  private gap = 0;

  constructor(private readonly reader: ByteReader) {}

  /** The packets that have arrived, or undefined at the end. They are the caller's. */
  async read(): Promise<TransportPacket[] | undefined> {
    if (!this.stride && !(await this.findStep())) return undefined;
    const bytes = (await this.reader.peek(this.gap + PACKET_BYTES)).slice();
    if (bytes.length <= this.gap) return undefined;
    const packets: TransportPacket[] = [];
    let used = 0;
    do {
      const start = used + this.gap;
      if (bytes[start] !== SYNC_BYTE) this.stride = undefined;
      if (!this.stride) break;
      const packet = parsePacket(bytes.subarray(start, start + PACKET_BYTES));
      if (packet) packets.push(packet);
      this.isCutOff = start + PACKET_BYTES > bytes.length;
      used = Math.min(start + PACKET_BYTES, bytes.length);
      this.gap = this.stride - PACKET_BYTES;
    } while (used + this.gap + PACKET_BYTES <= bytes.length);
    this.reader.skip(used);
    return packets;
  }

  private async findStep(): Promise<boolean> {
    const { reader } = this;
    this.gap = 0;
    for (let bytes: Uint8Array; (bytes = await reader.peek(PROOF_BYTES)).length >= PACKET_BYTES;) {
      // Past the end of the input there is nothing to disprove it.
      const isSync = (at: number): boolean => (bytes[at] ?? SYNC_BYTE) === SYNC_BYTE;
      this.stride = STRIDES.find((stride) => isSync(0) && isSync(stride) && isSync(2 * stride));
      if (this.stride) return true;
      const next = bytes.indexOf(SYNC_BYTE, 1);
      reader.skip(next < 0 ? bytes.length : next);
    }
    return false;
  }
}
