import { TrackingEncoder } from '../../bindings/tracker/index.js';
import { clipOf, on, type PinnedCase } from './case.js';

const NO_CODER = { encode: async () => [], flush: async () => [], close() {} };

export const TRACKER_CASE: PinnedCase = {
  name: 'the tracker',
  hash: '242141363134022e',
  threaded: 'pipeline',
  async run(schedule) {
    const [size, tracks] = [{ width: 176, height: 96 }, []];
    const onTrack = (track) => tracks.push(track);
    const tracker = await TrackingEncoder.create(NO_CODER, { ...size, onTrack, ...on(schedule) });
    for (const frame of clipOf('surveillance', size.width, size.height, 24)) await tracker.encode(frame);
    await tracker.flush();
    tracker.close();
    if (tracks.at(-1).state !== 'tracking') throw new Error('the target was not found');
    return { output: new TextEncoder().encode(JSON.stringify(tracks)), decoded: [] };
  },
};
