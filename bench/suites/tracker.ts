// Precision and speed on the labelled sequences. Filters choose sequences by part of their name.
import type { Track } from '../../bindings/tracker/index.js';
import { INFRARED_SEQUENCES, loadSequence, overlap, precision, trackAll } from '../../test/tracker/support.js';
import { mean, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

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
    results.forEach((tracks, index) => {
      const overlaps = tracks.map(({ box, frame }) => (box ? overlap(box, truth[frame]) : 0));
      const scores = [precision(tracks, truth), mean(overlaps)].map((score) => score.toFixed(3));
      rows.push([name, starts[index] ? 'given' : 'none', ...scores, (frames.length / seconds[index]).toFixed(0)]);
    });
  }
  printTable(['Sequence', 'First box', 'Precision', 'Mean overlap', 'Frames/s'], rows);
}
