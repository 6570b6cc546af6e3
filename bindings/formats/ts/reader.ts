// Reads the video of an MPEG transport stream from front to back. mediabunny is not used: it gives up at a lost byte or
// a second program, and can loop for ever on a damaged slice, all of which is usual on a radio link.
import { CodecError } from '../../core/errors.js';
import { checkUnitSize, hasStartCode, splitUnits } from '../../core/start-code-units.js';
import { Warnings } from '../../core/warnings.js';
import type { ByteReader } from '../bytes.js';
import { toleranceOf, withSampledRate } from '../frame-times.js';
import type { Track, TrackPacket } from '../track.js';
import { PacketReader, type TransportPacket } from './packets.js';
import { type Program, ProgramFinder } from './program.js';

const TICKS_PER_SECOND = 90_000;
const CLOCK_PERIOD = 2 ** 33;
/** Of those before the first program map, which is due twice a second. */
const MAX_HELD_PACKETS = 20_000;
const PES_HEADER_BYTES = 9;
/** The start of an H.264 filler unit. It ends a slice at a loss, so that what follows is not taken for more of it. */
const FILLER = Uint8Array.of(0, 0, 1, 12);

type Warn = (message: string) => void;

/** Joins the payloads of the video's packets into frames (2.4.3.6). */
class FrameAssembler {
  /** Payloads are copied in: a view would keep alive all that was read with it. */
  private buffer = new Uint8Array(1 << 12);
  private length = 0;
  private header: Omit<TrackPacket, 'data'> | undefined;
  private previous: TransportPacket | undefined;
  private ticks: number | undefined;

  constructor(
    private readonly codec: string,
    private readonly warnings: Warnings,
  ) {}

  /** Returns the frame that this packet shows to have ended. */
  add(packet: TransportPacket): TrackPacket | undefined {
    const { payload } = packet;
    if (packet.isScrambled && !this.header) throw new CodecError('invalid-data', 'the MPEG-TS video is encrypted');
    if (!this.follows(packet)) return undefined;
    if (!packet.startsUnit || !hasStartCode(payload)) return void this.append(payload);

    const timestamp = payload[7] & 0x80 ? this.readTime(payload.subarray(PES_HEADER_BYTES)) : undefined;
    const data = payload.subarray(PES_HEADER_BYTES + payload[8]);
    // A frame may be spread over several PES packets, and a PES packet may start inside one.
    const [first] = splitUnits(data);
    const carried = hasStartCode(first) || first.every((byte) => byte === 0) ? 0 : first.length;
    if (carried > 0 && timestamp === undefined) return void this.append(data);
    this.append(data.subarray(0, carried));
    const frame = this.take();
    this.header = { timestamp, isKey: packet.isRandomAccess };
    this.append(data.subarray(carried));
    return frame;
  }

  take(): TrackPacket | undefined {
    const frame = this.header && { ...this.header, data: this.buffer.slice(0, this.length) };
    this.length = 0;
    return frame;
  }

  private append(bytes: Uint8Array): void {
    if (!this.header || bytes.length === 0) return;
    checkUnitSize(this.length + bytes.length);
    if (this.length + bytes.length > this.buffer.length) {
      const larger = new Uint8Array(2 * this.buffer.length);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** False for a packet that was sent twice. Some muxers never count, so the counter alone does not prove that. */
  private follows(packet: TransportPacket): boolean {
    const { previous } = this;
    this.previous = packet;
    if (!previous || packet.isDiscontinuous) return true;
    const step = (packet.counter - previous.counter) & 0xf;
    if (step === 0) return packet.payload.some((byte, index) => byte !== previous.payload[index]);
    // Where files were joined, the count starts again with a key frame.
    if (step === 1 || (packet.isRandomAccess && packet.counter === 0)) return true;
    if (this.codec === 'h264') this.append(FILLER);
    this.warnings.warn('packets of the MPEG-TS video were lost');
    return true;
  }

  /** In microseconds. The 33-bit clock wraps every 26 hours. */
  private readTime([high, ...low]: Uint8Array): number | undefined {
    if (low.length < 4) return undefined;
    const fifteenBits = (at: number): number => (low[at] << 7) | (low[at + 1] >> 1);
    const ticks = ((high >> 1) & 7) * 2 ** 30 + fifteenBits(0) * 2 ** 15 + fifteenBits(2);
    this.ticks = ticks + CLOCK_PERIOD * Math.round(((this.ticks ?? ticks) - ticks) / CLOCK_PERIOD);
    return Math.round((1e6 * this.ticks) / TICKS_PER_SECOND);
  }
}

/** Also returns the packets that were read on the way. */
async function findProgram(reader: PacketReader): Promise<[Program, TransportPacket[]]> {
  const finder = new ProgramFinder();
  const held: TransportPacket[] = [];
  for (let packets; (packets = await reader.read());) {
    held.splice(0, held.length - MAX_HELD_PACKETS);
    held.push(...packets);
    for (const packet of packets) {
      const program = finder.add(packet);
      if (program) return [program, held];
    }
  }
  throw new CodecError('invalid-data', 'the MPEG-TS stream has no program with video');
}

export async function readTransportStream(bytes: ByteReader, onWarning: Warn): Promise<Track> {
  const reader = new PacketReader(bytes);
  const [{ pid, codec, hasAudio }, held] = await findProgram(reader);
  async function* packets(): AsyncGenerator<TrackPacket, void> {
    const assembler = new FrameAssembler(codec, new Warnings(onWarning));
    for (let batch: TransportPacket[] | undefined = held.splice(0); batch; batch = await reader.read()) {
      for (const packet of batch) {
        const frame = packet.pid === pid && assembler.add(packet);
        if (frame) yield frame;
      }
    }
    const last = assembler.take();
    if (last) yield last;
  }
  const clock = { tolerance: toleranceOf(TICKS_PER_SECOND), mayLeap: true };
  const track = await withSampledRate(
    { container: 'MPEG-TS', codec, hasAudio, clock, packets: packets() },
    !bytes.isSeekable,
  );
  // It has no proper end, so stopping anywhere is no failure. Only a reader that gets there is told.
  async function* checkingEnd(): AsyncGenerator<TrackPacket, void> {
    yield* track.packets;
    if (reader.isCutOff) onWarning('the MPEG-TS stream is cut off inside a packet');
  }
  return { ...track, packets: checkingEnd() };
}
