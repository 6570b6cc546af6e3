// `fieldcodec worker`: events go to standard output as JSON lines, and troubles to standard error.
import { framesPerSecond } from '../../formats/video.js';
import { statOf } from '../../node/paths.js';
import { runWorker } from '../../node/queue/worker.js';
import { CODECS } from '../codecs/table.js';
import { Interruption } from '../interruption.js';
import { usageError } from '../program.js';
import { printEvent, say, warn } from '../terminal.js';
import type { ChunkCoding, ChunkOptions } from './encoder.js';
import type { WorkerFlags } from './flags.js';

export async function work({ queue, storage, threads, lease }: WorkerFlags, release: string): Promise<void> {
  if (storage !== undefined && !statOf(storage)?.isDirectory())
    throw usageError(`--storage ${storage} is not a folder`);
  const stopping = new AbortController();
  new Interruption(() => stopping.abort());
  await runWorker<ChunkCoding, ChunkOptions>({
    ...{ address: queue, storage, release, lease: Math.ceil(lease / 1000), signal: stopping.signal },
    async createEncoder({ setup: { codec: name, video, flags }, firstFrame }, onWarning) {
      const [codec] = CODECS.filter((known) => known.name === name);
      const encoder = await codec.createEncoder({ video, flags: { ...flags, threads }, firstFrame, onWarning });
      return { ...encoder, frameRate: framesPerSecond(video), numbersKeyFrames: name === 'h264' };
    },
    onEvent(line) {
      if (line.event === 'warning') return warn(String(line.message));
      printEvent(line);
      if (line.event === 'failed') say(`chunk ${String(line.chunk)}: ${String(line.reason)}`);
    },
  });
}
