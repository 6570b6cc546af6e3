// The master's part in encoding: it feeds the fields' workers, divides the budget between them, and assembles the record.
import base64 from '#wasm/wavelet-encode';
import { CodecError } from '../../core/errors.js';
import { type CheckedFrame, copyRows, packedPlanes, packedSize } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import { EmbeddedModule } from '../../core/wasm.js';
import type { Pass } from '../../schedules/job.js';
import { componentCountOf, type FieldHeader, payloadLimitOf, type Picture } from '../container/header.js';
import { checksumOf, mixStreams, type Segment, segmentsOf } from '../container/payload.js';
import { writeHeader } from '../container/write-header.js';
import { Engine } from '../engine.js';
import { FieldOrder, fieldPlanes, ORDER_BYTES, paritiesOf } from '../field.js';
import type { FieldExports } from '../slots.js';
import { Divider } from './budget.js';
import type { Plan } from './options.js';

/** The exports of assembly/wavelet/encode, where they are documented. */
export interface EncoderExports extends FieldExports {
  takeStrip(order: number, strip: number): void;
  quantiseField(order: number): void;
  codeField(order: number): void;
}

export const encoderModule = /* @__PURE__ */ new EmbeddedModule<EncoderExports>(base64);

const STRIP_ROWS = 16;
/** The counter of strips that the master has copied in. */
const FED = 0;
/** The longest that a mean is in the header, for a budget check before the means are known. */
const LONGEST_MEAN = 2 ** 18;

/** Refuses a budget that might not hold the header. */
function checkBudget({ picture, maxBytes }: Plan): void {
  const means = Array<number>(componentCountOf(picture)).fill(LONGEST_MEAN);
  const fields = paritiesOf(picture).map(() => ({ bitPlanes: 0, sampleBits: 0, means }));
  const least = writeHeader(picture, fields, []).length;
  if (maxBytes >= least) return;
  const size = `${picture.width}×${picture.height}`;
  throw new CodecError(
    'invalid-option',
    `the rate allows ${maxBytes} bytes for this ${size} picture; it needs at least ${least}`,
  );
}

function headerOf(order: FieldOrder, picture: Picture): FieldHeader {
  const means = [...order.means.subarray(0, componentCountOf(picture))];
  return { bitPlanes: order.get('bitPlanes'), sampleBits: order.get('sampleBits'), means };
}

const once = (call: keyof EncoderExports, order: number): Pass<EncoderExports> => ({
  stages: [{ call, args: [order] }],
});

interface Payload {
  segments: Segment[];
  writeTo(target: Uint8Array): void;
}

const wholePayload = (stream: Uint8Array): Payload => ({
  segments: segmentsOf(stream.length),
  writeTo: (target) => target.set(stream),
});

function assemble(picture: Picture, fields: FieldHeader[], { segments, writeTo }: Payload): Uint8Array<ArrayBuffer> {
  const payloadBytes = segments.at(-1)?.end ?? 0;
  if (picture.lossless && payloadBytes >= payloadLimitOf(picture)) {
    throw new CodecError('internal', 'the lossless stream outgrew its buffer');
  }
  const headerBytes = writeHeader(picture, fields, segments).length;
  const record = new Uint8Array(headerBytes + payloadBytes);
  const payload = record.subarray(headerBytes);
  writeTo(payload);
  for (const segment of segments) segment.checksum = checksumOf(payload, segment);
  record.set(writeHeader(picture, fields, segments));
  return record;
}

export class EncoderEngine extends Engine<EncoderExports, Packet> {
  private stripsFed = 0;

  /** Starts on a frame, which is copied before this returns. A throw leaves the engine as it was. */
  start(frame: CheckedFrame, plan: Plan, slot: number, index: number): Promise<Packet> {
    checkBudget(plan);
    const { picture } = plan;
    const parities = paritiesOf(picture);
    const room = Math.min(plan.maxBytes, payloadLimitOf(picture));
    const workspaceBytes = this.slots.workspaceBytes(picture);
    const sizes = [packedSize(picture), ...parities.flatMap(() => [ORDER_BYTES, room, workspaceBytes])];
    return this.slots.use(slot, sizes, async ([pixels, ...buffers]) => {
      const orders = parities.map((parity, field) => {
        const [address, stream, workspace] = buffers.slice(3 * field);
        const order = new FieldOrder(this.runner.wasm, address);
        order.describe(picture, fieldPlanes(picture, parity), pixels, workspace);
        order.set({ stream, length: room });
        return order;
      });
      await this.feed(frame, pixels, orders, index);
      const fields = orders.map((order) => headerOf(order, picture));
      const budget = Math.min(room, plan.maxBytes - writeHeader(picture, fields, segmentsOf(room)).length);
      const payload = picture.fieldCoding
        ? await this.codeFields(orders, Math.max(0, budget), picture.lossless)
        : wholePayload(this.streamOf(orders[0]).subarray(0, Math.max(0, budget)));
      this.usedKilobytes = orders.reduce((sum, order) => sum + order.get('usedKilobytes'), 0);
      const { timestamp = 0, duration = 0 } = picture;
      return { type: 'key', timestamp, duration, data: assemble(picture, fields, payload) };
    });
  }

  /**
   * Each worker starts on its field as soon as the first 16 lines are there. A whole frame has no budget to wait for,
   * so it is coded at once, and cut afterwards to make room for its header.
   */
  private feed(frame: CheckedFrame, pixels: number, orders: FieldOrder[], index: number): Promise<unknown> {
    const frameRows = STRIP_ROWS * orders.length;
    const strips = Math.ceil(frame.height / frameRows);
    const waits = [{ counter: FED, from: this.stripsFed + 1 }];
    const tasks = orders.map(({ address }): Pass<EncoderExports>[] => [
      { rows: strips, stages: [{ call: 'takeStrip', args: [address], waits }] },
      once('quantiseField', address),
      ...(orders.length === 1 ? [once('codeField', address)] : []),
    ]);
    const transformed = this.runner.run(this.deal(tasks, index));
    const targets = packedPlanes(frame);
    for (let strip = 0; strip < strips; strip++) {
      frame.planes.forEach((source, plane) => {
        const { offset, stride, height, shiftY } = targets[plane];
        const y = (strip * frameRows) >> shiftY;
        const from = { offset: source.offset + y * source.stride, stride: source.stride };
        const to = { offset: pixels + offset + y * stride, stride };
        copyRows(frame.bytes, from, this.runner.wasm.bytes, to, stride, Math.min(frameRows >> shiftY, height - y));
      });
      this.runner.advance(FED);
    }
    this.stripsFed += strips;
    return transformed;
  }

  private async codeFields(orders: FieldOrder[], budget: number, lossless: boolean): Promise<Payload> {
    const divider = new Divider(orders[0].counts, orders[1].counts);
    const [isTopFlat, isBottomFlat] = orders.map((order) => order.get('bitPlanes') === 0);
    const topShare = isTopFlat ? 0 : isBottomFlat ? budget : divider.topShareOf(budget);
    if (!lossless) orders.forEach((order, field) => order.set({ length: field ? budget - topShare : topShare }));
    await this.runner.run(orders.map(({ address }) => [once('codeField', address)]));
    const [topLength, bottomLength] = orders.map((order) => order.get('length'));
    const segments = segmentsOf(topLength + bottomLength);
    divider.shareOut(segments, topLength, bottomLength);
    return {
      segments,
      writeTo: (target) => mixStreams(this.streamOf(orders[0]), this.streamOf(orders[1]), segments, target),
    };
  }

  /** Valid until the memory next grows. */
  private streamOf(order: FieldOrder): Uint8Array {
    const stream = order.get('stream');
    return this.runner.wasm.bytes.subarray(stream, stream + order.get('length'));
  }
}
