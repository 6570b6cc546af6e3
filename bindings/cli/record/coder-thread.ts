// A camera's coder thread: it tracks and encodes, one request at a time. It runs as dist/coder-thread.js.
import { getPriority, setPriority } from 'node:os';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Frame } from '../../core/frame.js';
import { framesPerSecond, type VideoInfo } from '../../formats/video.js';
import type { CoderReply, CoderRequest } from '../../node/recorder/messages.js';
import { Scenery } from '../../node/recorder/scenery.js';
import type { Camera } from '../../node/recorder/settings.js';
import { Retimer } from '../../node/retimer.js';
import type { Track } from '../../tracker/types.js';
import { countsToLight } from '../codecs/sensor-depth.js';
import { CODECS } from '../codecs/table.js';
import { applyRoi } from '../roi.js';
import { redirectWarnings, warn } from '../terminal.js';
import { type Coding, createCameraEncoder, tryCoding, withoutDashes } from './coding.js';

type Coded = Omit<CoderReply, 'warnings'>;

interface Stream {
  encode(frame: Frame, time: number): Promise<Coded>;
  finish(): Promise<Coded>;
}

/** Under overload, reading has to go first, or frames would pile up uncounted in the cameras. */
const NICENESS = { added: 5, most: 19 };
// Elsewhere a priority is the whole process's.
if (process.platform === 'linux') setPriority(Math.min(NICENESS.most, getPriority() + NICENESS.added));

const port = parentPort as MessagePort;
const { coding, alarm } = workerData as Camera<Coding>;
const { isVideo, codesFields } = CODECS.filter(({ name }) => name === coding.codec)[0];

async function openStream(source: VideoInfo): Promise<Stream> {
  const video = codesFields ? source : { ...source, interlacing: undefined };
  const { width, height, pixelAspect } = video;
  const flags = { ...coding.flags, threads: 1 };
  const toLight = isVideo ? countsToLight(video, flags) : undefined;
  let track: Track | undefined;
  // One tracker serves both the region and the alarm.
  const encoder = await applyRoi(
    await createCameraEncoder(coding, video, warn),
    flags,
    video,
    (seen) => (track = seen),
  );
  const needsTracker = alarm && !flags.roi?.includes('auto');
  const tracker = needsTracker
    ? await (await import('../../tracker/index.js')).Tracker.create({ width, height })
    : undefined;
  const scenery = alarm && new Scenery(framesPerSecond(video));
  const retimer = new Retimer(framesPerSecond(video));

  function described(coded: CoderReply['packets']): Coded {
    const packets = retimer.apply(coded);
    if (!packets.some(({ type }) => type === 'key')) return { packets };
    return {
      packets,
      stream: { codec: coding.codec, width, height, pixelAspect, decoderConfig: encoder.decoderConfig?.() },
    };
  }

  return {
    async encode(frame, time) {
      track = await tracker?.track(frame);
      retimer.add(time);
      const packets = await encoder.encode(toLight ? await toLight(frame) : frame, { keyFrame: false });
      return { ...described(packets), sighting: track && scenery && { ...track, isNew: scenery.isNew(frame, track) } };
    },
    finish: () =>
      encoder
        .flush()
        .then(described)
        .finally(() => encoder.close()),
  };
}

let stream: Stream | undefined;
let hasFailed = false;

async function serve(request: CoderRequest): Promise<Coded | undefined> {
  if (request.type === 'prepare') {
    if (alarm || coding.flags.roi?.includes('auto')) await import('../../tracker/index.js');
    return void (await tryCoding(coding, ''));
  }
  if (request.type === 'finish') {
    const finished = stream;
    stream = undefined;
    return finished?.finish();
  }
  if (request.video) {
    hasFailed = false;
    stream = await openStream(request.video);
  }
  // The frames already on their way when one fails are let go.
  return hasFailed ? undefined : stream?.encode(request.frame, request.time);
}

const warnings: string[] = [];
redirectWarnings((message) => warnings.push(withoutDashes(message)));

async function answer(request: CoderRequest): Promise<void> {
  const coded = await serve(request).catch((error: Error) => {
    hasFailed = true;
    return { failure: withoutDashes(error.message) };
  });
  const buffer = request.type === 'frame' ? ((request.frame.data as Uint8Array).buffer as ArrayBuffer) : undefined;
  const reply: CoderReply = { packets: [], ...coded, buffer, warnings: warnings.splice(0) };
  port.postMessage(reply, buffer && [buffer]);
}

let turn = Promise.resolve();
port.on('message', (request: CoderRequest) => void (turn = turn.then(() => answer(request))));
