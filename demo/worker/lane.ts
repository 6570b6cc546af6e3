// One encoder and its decoder, with what they have made.
import { CodecError, type Frame, type Packet } from '../../bindings/core/index.js';
import { toRatio } from '../../bindings/core/ratio.js';
import { withStrength } from '../../bindings/core/region-strength.js';
import { BlobSink } from '../../bindings/formats/blob-sink.js';
import { PACKET_FORMATS } from '../../bindings/formats/output-formats.js';
import type { Box, Track } from '../../bindings/tracker/index.js';
import type { Coding, Figures, SourceInfo } from '../protocol.js';
import { type Coder, type CoderKind, CODERS } from './coders.js';
import { Meter } from './meter.js';

/** Pixels around the box, for the target's faint edges. */
const MARGIN = 4;
const MAX_RECORDED_BYTES = 128 << 20;

const widened = ({ x, y, width, height }: Box): Box => ({
  x: x - MARGIN,
  y: y - MARGIN,
  width: width + 2 * MARGIN,
  height: height + 2 * MARGIN,
});

export class Lane {
  private readonly recording: Packet[] = [];
  private recordedBytes = 0;
  private last: { frame: Frame; box: Box | undefined; data: Packet['data']; seconds: number } | undefined;
  private shown: { data: Packet['data']; keptShare: number; decoded: Frame; figures: Figures } | undefined;
  private isShown = false;

  private constructor(
    private readonly kind: CoderKind,
    private readonly coder: Coder,
    private readonly meter: Meter,
    private readonly usesRegion: boolean,
    private readonly info: SourceInfo,
    private readonly onWarning: (message: string) => void,
  ) {}

  static async create(coding: Coding, info: SourceInfo, onWarning: (message: string) => void): Promise<Lane> {
    const { width, height } = info;
    const [kind, frameRate, isStill] = [CODERS[coding.codec], info.frameRate || 1, info.frameRate === 0];
    const bitrate = Math.round(coding.bitsPerPixel * width * height * frameRate);
    const meter = await Meter.create(frameRate);
    const coder = await kind.create({
      width,
      height,
      frameRate,
      bitrate,
      isStill,
      schedule: coding.schedule,
      onWarning,
    });
    return new Lane(kind, coder, meter, coding.usesRegion, info, onWarning);
  }

  async encode(frame: Frame, track: Track | undefined): Promise<void> {
    const box = track?.box ?? undefined;
    const wanted = box && this.usesRegion ? [widened(box)] : [];
    const regions = withStrength(wanted, 'auto', frame.width, frame.height, this.coder.smallTargetStrength);
    const start = performance.now();
    const packet = await this.coder.encode(frame, regions, track?.globalMotion);
    this.last = { frame, box, data: packet.data, seconds: (performance.now() - start) / 1000 };
    this.isShown = false;
    this.record(packet);
  }

  /** The last frame as it arrives. */
  async result(keptShare: number): Promise<{ decoded: Frame; figures: Figures }> {
    const { last, shown, coder, meter } = this;
    const isCutAnew = coder.cut !== undefined && keptShare !== shown?.keptShare;
    if (shown && this.isShown && !isCutAnew) return shown;
    const data = last && (coder.cut?.(last.data, keptShare) ?? last.data);
    const decoded = (data && (await coder.decode(data))) ?? shown?.decoded;
    if (!last || !data || !decoded) throw new CodecError('internal', 'the decoder gave no picture');
    if (isCutAnew) meter.reset();
    const figures = await meter.add({ ...last, decoded, bytes: data.length });
    this.isShown = true;
    this.shown = { data, keptShare, decoded, figures };
    return this.shown;
  }

  /** A still is saved as it is shown, so perhaps cut short. */
  async toFile(): Promise<File> {
    const { width, height, frameRate } = this.info;
    const extension = this.kind.extensions[frameRate === 0 ? 0 : 1];
    const [format] = PACKET_FORMATS.filter(({ extensions }) => extensions.includes(extension));
    const video = { format: 'I420', width, height, bitDepth: 8, frameRate: toRatio(frameRate || 1, 65535) } as const;
    const sink = new BlobSink();
    const writer = await format.open(sink, { video, codec: this.kind.codec, decoderConfig: this.coder.decoderConfig });
    const packets = frameRate === 0 && this.shown ? [{ ...this.recording[0], data: this.shown.data }] : this.recording;
    for (const packet of packets) await writer.write(packet);
    await writer.finish?.();
    return new File([sink.toBlob('')], `fieldcodec.${extension}`);
  }

  close(): void {
    this.coder.close?.();
  }

  private record(packet: Packet): void {
    if (this.recordedBytes > MAX_RECORDED_BYTES) return;
    this.recording.push(packet);
    this.recordedBytes += packet.data.length;
    if (this.recordedBytes > MAX_RECORDED_BYTES) this.onWarning('the download holds the first 128 MiB only');
  }
}
