// The fields of `Job` in assembly/h264/encode/frames.ts.
import type { Arrival, Placed } from './groups.js';
import { refreshAt } from './intra-refresh.js';
import type { Settings } from './options.js';
import type { Placement } from './picture-store.js';
import { bufferAt } from './rate-options.js';

const SLICE_TYPES = { p: 0, b: 1, i: 2 };
const MAX_REFERENCES = 4;
/** Where the result starts, in fields. */
const RESULT = 27;
const FILLER_UNIT = [0, 0, 0, 1, 12];

/** What rate control is told of the frames to come. */
export interface Outlook {
  comingFrames: number;
  comingCost: number;
  framesLeft: number;
  bitrate: number;
}

/** All that is decided about a frame before its rows are coded. */
export type Plan<Frame extends Arrival> = Placed<Frame> & Placement & Outlook & { keyFrames: number };

export interface JobResult {
  data: Uint8Array<ArrayBuffer>;
  isBare: boolean;
  breaksBuffer: boolean;
}

/** `fields` starts at the job; `source` and `pictures` are addresses. */
export function writeJob(
  fields: Uint32Array,
  plan: Plan<Arrival>,
  source: number,
  pictures: number[],
  settings: Settings,
): void {
  const { frame, references } = plan;
  const refresh = refreshAt(frame.age, settings);
  const values = Object.values({
    source,
    picture: pictures[plan.buffer],
    sliceType: SLICE_TYPES[frame.isKey ? 'i' : plan.between ? 'b' : 'p'],
    isReference: Number(plan.isReference),
    depth: plan.depth,
    qpOffset: plan.qpOffset,
    time: frame.time,
    age: frame.age,
    frameNum: plan.frameNum,
    idrPicId: plan.keyFrames % 2,
    referenceCount: references.length,
    references: Array.from({ length: MAX_REFERENCES }, (_, index) => pictures[references[index]] ?? 0),
    reorders: Number(plan.reorders),
    dropDistance: plan.dropDistance,
    refreshStart: refresh.start,
    refreshEnd: refresh.end,
    recoveryFrames: refresh.recoveryFrames,
    bitrate: plan.bitrate,
    bufferBits: bufferAt(plan.bitrate, settings),
    isPeriodic: Number(frame.isPeriodic),
    groupFrames: plan.groupFrames,
    comingFrames: plan.comingFrames,
    comingCost: plan.comingCost,
    framesLeft: plan.framesLeft,
  });
  fields.set(values.flat());
}

/** 7.3.2.7: units of all ones and a stop bit, in equal parts of at most `mostBytes`. */
function writeFiller(filler: Uint8Array, mostBytes: number): void {
  const units = Math.ceil(filler.length / mostBytes);
  const startOf = (unit: number): number => Math.floor((unit * filler.length) / units);
  filler.fill(0xff);
  for (let unit = 0; unit < units; unit++) {
    filler.set(FILLER_UNIT, startOf(unit));
    filler[startOf(unit + 1) - 1] = 0x80;
  }
}

export function readJobResult(fields: Uint32Array, memory: Uint8Array, { maxSliceBytes }: Settings): JobResult {
  const [start, end, fillerBytes, isBare, breaksBuffer] = fields.subarray(RESULT);
  const data = new Uint8Array(end - start + fillerBytes);
  data.set(memory.subarray(start, end));
  if (fillerBytes > 0) writeFiller(data.subarray(end - start), maxSliceBytes || fillerBytes);
  return { data, isBare: isBare !== 0, breaksBuffer: breaksBuffer !== 0 };
}
