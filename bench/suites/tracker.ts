// Precision and speed on the labelled sequences. Filters choose sequences by part of their name.
import type { Frame } from '../../bindings/core/index.js';
import type { Box, Track } from '../../bindings/tracker/index.js';
import { INFRARED_SEQUENCES, loadSequence, overlap, precision, trackAll } from '../../test/tracker/support.js';
import { mean, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

/** The mean and the least precision from eight starts: each quarter of the sequence, played forwards and backwards. */
async function fromOtherStarts(frames: Frame[], truth: Box[], isGiven: boolean): Promise<string> {
  const scores: number[] = [];
  for (const [played, boxes] of [
    [frames, truth],
    [frames.toReversed(), truth.toReversed()],
  ] as const) {
    for (let quarter = 0; quarter < 4; quarter++) {
      const start = Math.floor((quarter * frames.length) / 4);
      scores.push(
        precision(await trackAll(played.slice(start), isGiven ? boxes[start] : undefined), boxes.slice(start)),
      );
    }
  }
  return `${mean(scores).toFixed(3)} / ${Math.min(...scores).toFixed(3)}`;
}

export default async function run(filters: string[]): Promise<void> {
  const names = [...INFRARED_SEQUENCES, 'otb_crossing'];
  const rows: string[][] = [];
  for (const name of names.filter((name) => filters.length === 0 || filters.some((part) => name.includes(part)))) {
    const { frames, truth } = await loadSequence(name);
    const starts = name.startsWith('otb') ? [truth[0]] : [truth[0], undefined];
    const results: Track[][] = [];
    const seconds = await race(
      starts.map((box, index) => () => time(async () => (results[index] = await trackAll(frames, box)))),
    );
    for (const [index, tracks] of results.entries()) {
      const overlaps = tracks.map(({ box, frame }) => (box ? overlap(box, truth[frame]) : 0));
      const scores = [precision(tracks, truth), mean(overlaps)].map((score) => score.toFixed(3));
      const others = await fromOtherStarts(frames, truth, starts[index] !== undefined);
      rows.push([
        name,
        starts[index] ? 'given' : 'none',
        ...scores,
        others,
        (frames.length / seconds[index]).toFixed(0),
      ]);
    }
  }
  printTable(['Sequence', 'First box', 'Precision', 'Mean overlap', 'Eight starts: mean / least', 'Frames/s'], rows);
}
