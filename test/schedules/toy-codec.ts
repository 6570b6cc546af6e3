// A codec in miniature, shaped like a two-stage video encoder. It runs in Node and in browsers.
import base64 from '#wasm/schedules-kernels';
import { EmbeddedModule } from '../../bindings/core/wasm.js';
import { JobRing } from '../../bindings/schedules/ring.js';
import { startRunner } from '../../bindings/schedules/start.js';

export const toyModule = new EmbeddedModule<Record<string, (...args: number[]) => number>>(base64);
export const PIPELINE = { name: 'pipeline', workers: 2 };

const SEARCHED = 0;
const CODED = 1;
export const SHAPE = { rows: 16, reach: 2, slots: 3, searchRounds: 50, codeRounds: 50, extraBytes: 0 };

export async function createToy(options = {}, shape: Partial<typeof SHAPE> = {}) {
  const { rows, reach, slots, searchRounds, codeRounds, extraBytes } = { ...SHAPE, ...shape };
  const runner = await startRunner(toyModule, options, PIPELINE);
  const { wasm } = runner;
  const buffer = (index: number) => wasm.exports.firstAddress() + 4 * rows * index;
  const [intermediate, pictures, firstSlot] = [buffer(0), [buffer(1), buffer(2)], 3];
  wasm.reserve(buffer(firstSlot + slots) + extraBytes);
  // Touched, so that it counts as resident.
  wasm.bytes.fill(1, buffer(firstSlot + slots));
  const ring = new JobRing<number>(runner, runner.schedule === 'single' ? 1 : slots);

  function jobFor(input: number, frame: number, badRow: number) {
    const [reference, reconstruction] = [pictures[frame % 2], pictures[1 - (frame % 2)]];
    const before = frame * rows;
    const search = {
      call: 'mixRow',
      args: [intermediate, input, reference, reach, rows, searchRounds],
      waits: [{ counter: CODED, from: before - rows + reach + 1, upTo: before }],
      advances: SEARCHED,
    };
    const code = {
      call: 'mixRow',
      args: [reconstruction, intermediate, reference, 0, rows, codeRounds],
      waits: [{ counter: SEARCHED, from: before + 1 }],
      advances: CODED,
    };
    const trap = badRow < 0 ? [] : [{ call: 'trapOnRow', args: [badRow] }];
    return [
      [{ rows, stages: [...trap, search] }],
      [{ rows, stages: [code] }, { stages: [{ call: 'checksum', args: [reconstruction, rows] }] }],
    ];
  }

  return {
    runner,
    encode: (frame: Uint32Array, badRow = -1) =>
      ring.push((slot, index) => {
        const input = buffer(firstSlot + slot);
        new Uint32Array(wasm.bytes.buffer, input, rows).set(frame);
        return runner.run(jobFor(input, index, badRow)).then(([, packet]) => packet);
      }),
    flush: () => ring.drain(),
    close: () => runner.close(),
  };
}

export const toyFrames = (count: number, rows = SHAPE.rows) =>
  Array.from({ length: count }, (_, frame) => Uint32Array.from({ length: rows }, (_, row) => 1000 * frame + row + 1));

/** Feeds the frames through one buffer, as a camera would. */
export async function encodeAll(toy: Awaited<ReturnType<typeof createToy>>, frames: Uint32Array[]) {
  const packets: number[] = [];
  const reused = new Uint32Array(frames[0].length);
  for (const frame of frames) {
    reused.set(frame);
    packets.push(...(await toy.encode(reused)));
  }
  return [...packets, ...(await toy.flush())];
}
