// The master's part in decoding: it gives each worker its field's stream, and weaves the fields together.
import base64 from '#wasm/wavelet-decode';
import { copyRows, type Frame, type FrameShape, packedPlanes, packedSize, type Plane } from '../../core/frame.js';
import { EmbeddedModule } from '../../core/wasm.js';
import type { Pass } from '../../schedules/job.js';
import type { Picture } from '../container/header.js';
import { unmixStreams } from '../container/payload.js';
import type { FoundRecord } from '../container/splitter.js';
import { deal, Engine, laneOf } from '../engine.js';
import { FieldOrder, fieldPlanes, ORDER_BYTES, paritiesOf } from '../field.js';
import type { FieldExports } from '../slots.js';
import { shownShape } from './options.js';

/** The exports of assembly/wavelet/decode, where they are documented. */
export interface DecoderExports extends FieldExports {
  decodeField(order: number): void;
}

export const decoderModule = /* @__PURE__ */ new EmbeddedModule<DecoderExports>(base64);

/** A field's planes, each with the place where its rows are written: no gaps, and `across` halvings narrower. */
function outputPlanes(picture: Picture, parity: number | undefined, across: number, down: number): Plane[] {
  let end = 0;
  return fieldPlanes(picture, parity).map((plane) => {
    const [offset, stride] = [end, Math.ceil(plane.width / (1 << across)) * plane.bytesPerPixel];
    end += stride * Math.ceil(plane.height / (1 << down));
    return { ...plane, offset, stride };
  });
}

interface FieldOutput {
  pixels: number;
  planes: Plane[];
}

export class DecoderEngine extends Engine<DecoderExports, Frame> {
  /** Starts on a record, which is copied before this returns. */
  start({ header, payload }: FoundRecord, halvings: number, slot: number, index: number): Promise<Frame> {
    const { picture, fields, segments } = header;
    // A preview of two fields is made from the top one alone, which already has half the rows and shows no combing.
    const parities = paritiesOf(picture).slice(0, halvings > 0 ? 1 : 2);
    const down = picture.fieldCoding ? Math.max(0, halvings - 1) : halvings;
    const pixelBytes = packedSize(shownShape(picture, halvings));
    const needed = { bytes: this.slots.workspaceBytes(picture), areBothLive: false };
    const sizes = fields.flatMap(() => [ORDER_BYTES, pixelBytes, payload.length]);
    return this.slots.use(slot, sizes, needed, async (buffers, workspaces) => {
      const { wasm } = this.runner;
      const [top, bottom] = fields.map((_, field) => wasm.bytes.subarray(buffers[3 * field + 2]));
      if (!bottom) top.set(payload);
      const lengths = bottom ? unmixStreams(payload, segments, top, bottom) : [payload.length];
      const outputs = parities.map((parity, field) => {
        const [address, pixels, stream] = buffers.slice(3 * field);
        const { bitPlanes, sampleBits, means } = fields[field];
        const order = new FieldOrder(wasm, address);
        const planes = outputPlanes(picture, parity, halvings, down);
        order.describe(picture, planes, pixels, workspaces[laneOf(field, parities.length, index)]);
        order.set({ stream, length: lengths[field], bitPlanes, sampleBits, across: halvings, down });
        order.means.set(means);
        return { order, pixels, planes };
      });
      const tasks = outputs.map(({ order }): Pass<DecoderExports>[] => [
        { stages: [{ call: 'decodeField', args: [order.address] }] },
      ]);
      await this.runner.run(deal(tasks, index));
      this.usedKilobytes = outputs.reduce((sum, { order }) => sum + order.get('usedKilobytes'), 0);
      return this.collect(picture, halvings, outputs);
    });
  }

  /** The rows of two fields, taken in turn. */
  private weave(shape: FrameShape, outputs: FieldOutput[]): Uint8Array {
    const bytes = new Uint8Array(packedSize(shape));
    outputs.forEach(({ pixels, planes }, parity) => {
      packedPlanes(shape).forEach(({ offset, stride, height }, plane) => {
        const from = { offset: pixels + planes[plane].offset, stride };
        const to = { offset: offset + parity * stride, stride: 2 * stride };
        copyRows(this.runner.wasm.bytes, from, bytes, to, stride, (height + 1 - parity) >> 1);
      });
    });
    return bytes;
  }

  private collect(picture: Picture, halvings: number, outputs: FieldOutput[]): Frame {
    const shown = shownShape(picture, halvings);
    const { bitDepth, ...shape } = shown;
    const [{ pixels }, bottom] = outputs;
    const bytes = bottom
      ? this.weave(shown, outputs)
      : this.runner.wasm.bytes.slice(pixels, pixels + packedSize(shown));
    const frame: Frame =
      bitDepth > 8 ? { ...shape, bitDepth, data: new Uint16Array(bytes.buffer) } : { ...shape, data: bytes };
    if (picture.timestamp !== undefined) frame.timestamp = picture.timestamp;
    if (Object.keys(picture.colorSpace).length > 0) frame.colorSpace = picture.colorSpace;
    return frame;
  }
}
