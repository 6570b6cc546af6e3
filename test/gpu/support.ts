// WebGPU for tests: the machine's own, or else the SwiftShader that comes with Debian's Chromium.
import { existsSync } from 'node:fs';
import type { FrameOrder } from '../../bindings/gpu/coder.js';
import { requestDevice } from '../../bindings/gpu/device.js';
import { USAGE } from '../../bindings/gpu/flags.js';
import { Passes, shadersOf } from '../../bindings/gpu/passes.js';
import { pipelinesFor, SHADERS } from '../../bindings/gpu/pipelines.js';
import { ReadBack } from '../../bindings/gpu/read-back.js';
import { TwinCoder } from '../reference/gpu/coder.js';
import { RECORD } from '../reference/gpu/state.js';
import { firstDifference } from '../support/bytes.js';
import { available } from '../support/environment.js';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

/** A device with the default limits, if there is one. */
export async function findDevice(): Promise<GPUDevice | undefined> {
  const request = () => requestDevice({ columns: 1, rows: 1 }).catch(() => undefined);
  let device = await request();
  if (!device && existsSync(SWIFTSHADER)) {
    process.env.VK_ICD_FILENAMES = SWIFTSHADER;
    device = await request();
  }
  available('a WebGPU adapter', device !== undefined);
  return device;
}

/** Runs each shader and its twin on the same input, one at a time, and notes where what they write differs. */
export class ComparingCoder extends TwinCoder {
  private readonly passes: Promise<Passes>;
  private readonly readBack: ReadBack;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly device: GPUDevice,
    size,
    period: number,
    private readonly report: { differences: string[]; shaders: Set<string>; kinds: Set<number> },
    private readonly compared = Object.keys(SHADERS),
  ) {
    super(size, period);
    this.passes = pipelinesFor(device).then((pipelines) => new Passes(device, pipelines, size, period));
    this.readBack = new ReadBack(device);
  }

  run(order: FrameOrder) {
    const own = { ...order, upload: order.upload.slice() };
    return (this.last = this.last.then(() => this.compare(own)));
  }

  private async compare(order: FrameOrder) {
    const { device, state, report } = this;
    const passes = await this.passes;
    this.begin(order);
    device.queue.writeBuffer(passes.buffer('frame', order.index), 0, order.upload);
    for (const shader of shadersOf(order)) {
      if (!this.compared.includes(shader)) {
        this.runShader(shader, order);
        for (const name of SHADERS[shader].writes)
          device.queue.writeBuffer(passes.buffer(name, order.index), 0, state[name]);
        continue;
      }
      const commands = device.createCommandEncoder();
      const outputs = SHADERS[shader].writes.map((name) => ({ name, buffer: passes.buffer(name, order.index) }));
      // Both start from the twin's bytes, so a stray write shows too.
      for (const { name, buffer } of outputs) device.queue.writeBuffer(buffer, 0, state[name]);
      const pass = commands.beginComputePass();
      passes.dispatch(pass, shader, order);
      pass.end();
      const pieces = outputs.map(({ buffer }) => ({ buffer, offset: 0, bytes: buffer.size }));
      let written = await this.readBack.after(commands, pieces);
      this.runShader(shader, order);
      for (const { name, buffer } of outputs) {
        const at = firstDifference(written.subarray(0, buffer.size), new Uint8Array(state[name].buffer));
        if (at >= 0) report.differences.push(`frame ${order.index}: ${shader} differs in ${name} at byte ${at}`);
        written = written.subarray(buffer.size);
        device.queue.writeBuffer(buffer, 0, state[name]);
      }
      report.shaders.add(shader);
    }
    state.forEach((column, row) => report.kinds.add(state.record(column, row)[RECORD.kind]));
    return this.result(order);
  }
}

/** Counts what passes between the CPU and a device, by watching WebGPU's own methods. */
export function watchTraffic(device: GPUDevice) {
  const counts = { dispatches: 0, uploads: 0, uploadBytes: 0, reads: 0, readBytes: 0 };
  const undo: (() => void)[] = [];
  const watch = (example: object, method: string, note: (...args) => void) => {
    const prototype = Object.getPrototypeOf(example);
    const original = prototype[method];
    prototype[method] = function (...args) {
      note(...args);
      return original.apply(this, args);
    };
    undo.push(() => (prototype[method] = original));
  };
  const buffer = device.createBuffer({ size: 4, usage: USAGE.mapRead });
  watch(device.createCommandEncoder().beginComputePass(), 'dispatchWorkgroups', () => counts.dispatches++);
  watch(device.queue, 'writeBuffer', (_buffer, _offset, { byteLength }) => {
    counts.uploads++;
    counts.uploadBytes += byteLength;
  });
  watch(buffer, 'mapAsync', (_mode, _offset, bytes) => {
    counts.reads++;
    counts.readBytes += bytes;
  });
  return {
    counts,
    reset: () => Object.keys(counts).forEach((name) => (counts[name] = 0)),
    stop: () => undo.forEach((restore) => restore()),
  };
}
