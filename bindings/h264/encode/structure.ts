// How the frames of a stream depend on each other, which follows from the options.
import type { Choices } from './options.js';
import { bufferAt } from './rate-options.js';

export interface Structure {
  /** The most frames in a group: a P frame, and the B frames before it. A power of two. */
  groupFrames: number;
  /** How many pictures a P frame chooses from. */
  listLength: number;
  /** max_num_ref_frames, or zero if every frame is a key frame; and max_num_reorder_frames. */
  referenceFrames: number;
  reorderedFrames: number;
  /** How many frames come in after a frame before its turn to be coded. */
  delay: number;
  /** Whether frames are searched at half size, and whether that sets a QP for each macroblock. */
  previews: boolean;
  adaptsQp: boolean;
  /** The QP of P frames where there is no bitrate. */
  baseQp: number;
}

const MAX_GROUP_FRAMES = 8;
/** Larger pictures get half as long a group, which needs one reference less, unless `lookahead` is given. */
const MAX_MACROBLOCKS_FOR_LONG_GROUPS = 6000;
/** The default look-ahead holds about this many macroblocks, 25 MB of them. */
const LOOKAHEAD_MACROBLOCKS = 64_000;
const LOOKAHEAD_FRAMES = { least: MAX_GROUP_FRAMES - 1, most: 24 };
/** With a look-ahead most macroblocks are finer than the base QP; without one, all have it. */
const CRF_TO_QP = { adaptive: 5, flat: 1 };

function groupFramesOf(choices: Choices): number {
  const { bitrate, frameRate } = choices;
  // A group's bits come mostly at its start, so the buffer has to hold them.
  const buffered = bitrate ? (bufferAt(bitrate, choices) * frameRate) / bitrate : Infinity;
  const most = Math.min(choices.gop - 1, buffered / 2, (choices.lookahead ?? Infinity) + 1);
  const savesMemory =
    choices.columns * choices.rows > MAX_MACROBLOCKS_FOR_LONG_GROUPS && choices.lookahead === undefined;
  let frames = MAX_GROUP_FRAMES / (savesMemory ? 2 : 1);
  while (frames > Math.max(1, most)) frames /= 2;
  return frames;
}

function lookaheadOf({ lookahead, latency, rateMode, gop, columns, rows }: Choices, isRated: boolean): number {
  if (latency === 'realtime' || rateMode === 'qp' || gop === 1) return 0;
  if (!isRated && rateMode !== 'crf') return lookahead ?? 0;
  const fitting = Math.floor(LOOKAHEAD_MACROBLOCKS / (columns * rows));
  return lookahead ?? Math.min(LOOKAHEAD_FRAMES.most, Math.max(LOOKAHEAD_FRAMES.least, fitting));
}

export function chooseStructure(choices: Choices): Structure {
  const { preset, profile, latency, intraRefresh, rateMode, usesGpu } = choices;
  const isRated = preset === 'balanced' || preset === 'best';
  const usesOneReference = !isRated || intraRefresh || usesGpu;
  const usesBFrames = !usesOneReference && profile !== 'baseline' && latency !== 'realtime';
  const groupFrames = usesBFrames ? groupFramesOf(choices) : 1;
  const reorderedFrames = 31 - Math.clz32(groupFrames);
  const listLength = usesOneReference ? 1 : preset === 'best' ? 3 : 2;
  const lookahead = lookaheadOf(choices, isRated);
  const adaptsQp = lookahead > 0;
  const crfOffset = rateMode === 'crf' ? CRF_TO_QP[adaptsQp ? 'adaptive' : 'flat'] : 0;
  return {
    groupFrames,
    listLength,
    referenceFrames: choices.gop === 1 && !intraRefresh ? 0 : Math.max(listLength, reorderedFrames + 1),
    reorderedFrames,
    delay: Math.max(groupFrames - 1, lookahead),
    previews: adaptsQp || groupFrames > 1,
    adaptsQp,
    // A low `crf` has little room below it for the offsets.
    baseQp: Math.min(51, Math.round(choices.quantiser + Math.min(crfOffset, choices.quantiser))),
  };
}
