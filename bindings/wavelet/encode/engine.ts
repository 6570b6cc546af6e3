// The master's part in encoding: it feeds the fields' workers, divides the budget between them, and assembles the record.
import base64 from '#wasm/wavelet-encode';
import { CodecError } from '../../core/errors.js';
import { type CheckedFrame, copyRows, packedPlanes, packedSize } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import { EmbeddedModule } from '../../core/wasm.js';
import { componentCountOf, type FieldHeader, payloadLimitOf, type Picture } from '../container/header.js';
import { checksumOf, mixStreams, type Segment, segmentsOf } from '../container/payload.js';
import { writeHeader } from '../container/write-header.js';
import { deal, Engine, laneOf } from '../engine.js';
import { FieldOrder, fieldPlanes, ORDER_BYTES, paritiesOf } from '../field.js';
import { Divider } from './budget.js';
import type { Plan } from './options.js';
import { BUDGETED, codingTask, type EncoderExports, FED, measuringTask, wholeFrameTask } from './tasks.js';

export const encoderModule = /* @__PURE__ */ new EmbeddedModule<EncoderExports>(base64);

const STRIP_ROWS = 16;
/** The longest that a mean is in the header, for a budget check before the means are known. */
const LONGEST_MEAN = 2 ** 18;

/** The frame's rows that give each of its fields a strip. */
const stripRowsOf = (picture: Picture): number => (picture.fieldCoding ? 2 : 1) * STRIP_ROWS;
const stripsOf = (picture: Picture): number => Math.ceil(picture.height / stripRowsOf(picture));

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

type Jobs = Record<'measured' | 'coded', Promise<unknown>>;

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
  private budgetsDue = 0;

  /** Starts on a frame, which is copied before this returns. A throw leaves the engine as it was. */
  start(frame: CheckedFrame, plan: Plan, slot: number, index: number): Promise<Packet> {
    checkBudget(plan);
    const { picture } = plan;
    const parities = paritiesOf(picture);
    const room = Math.min(plan.maxBytes, payloadLimitOf(picture));
    const needed = { bytes: this.slots.workspaceBytes(picture), areBothLive: picture.fieldCoding };
    const sizes = [packedSize(picture), ...parities.flatMap(() => [ORDER_BYTES, room])];
    return this.slots.use(slot, sizes, needed, async ([pixels, ...buffers], workspaces) => {
      const orders = parities.map((parity, field) => {
        const [address, stream] = buffers.slice(2 * field);
        const order = new FieldOrder(this.runner.wasm, address);
        const workspace = workspaces[laneOf(field, parities.length, index)];
        order.describe(picture, fieldPlanes(picture, parity), pixels, workspace);
        order.set({ stream, length: room });
        return order;
      });
      const { measured, coded } = this.queue(orders, stripsOf(picture), room, index);
      this.feed(frame, pixels, picture);
      await measured;
      const fields = orders.map((order) => headerOf(order, picture));
      const budget = Math.min(room, plan.maxBytes - writeHeader(picture, fields, segmentsOf(room)).length);
      const payload = picture.fieldCoding
        ? await this.divide(orders, Math.max(0, budget), picture.lossless, coded)
        : wholePayload(this.streamOf(orders[0]).subarray(0, Math.max(0, budget)));
      this.usedKilobytes = orders.reduce((sum, order) => sum + order.get('usedKilobytes'), 0);
      const { timestamp = 0, duration = 0 } = picture;
      return { type: 'key', timestamp, duration, data: assemble(picture, fields, payload) };
    });
  }

  private queue(orders: FieldOrder[], strips: number, room: number, index: number): Jobs {
    const { runner, stripsFed } = this;
    if (orders.length === 1) {
      const coded = runner.run(deal([wholeFrameTask(orders[0].address, strips, stripsFed)], index));
      return { measured: coded, coded };
    }
    const budgets = ++this.budgetsDue;
    // One thread has no wait to fill, and only one coder's state.
    const aheadRoom = runner.schedule === 'single' ? undefined : room;
    const measured = runner.run(orders.map(({ address }) => measuringTask(address, strips, stripsFed)));
    const coded = runner.run(orders.map(({ address }) => codingTask(address, budgets, aheadRoom)));
    // If the runner stops, both fail, and only the first is being awaited.
    coded.catch(() => undefined);
    return { measured, coded };
  }

  /** Each worker starts on its field as soon as the first 16 lines are there. */
  private feed(frame: CheckedFrame, pixels: number, picture: Picture): void {
    const [frameRows, strips] = [stripRowsOf(picture), stripsOf(picture)];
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
  }

  private async divide(
    orders: FieldOrder[],
    budget: number,
    lossless: boolean,
    coded: Promise<unknown>,
  ): Promise<Payload> {
    const divider = new Divider(orders[0].counts, orders[1].counts);
    const [isTopFlat, isBottomFlat] = orders.map((order) => order.get('bitPlanes') === 0);
    const topShare = isTopFlat ? 0 : isBottomFlat ? budget : divider.topShareOf(budget);
    if (!lossless) orders.forEach((order, field) => order.set({ length: field ? budget - topShare : topShare }));
    this.runner.advance(BUDGETED);
    await coded;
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
