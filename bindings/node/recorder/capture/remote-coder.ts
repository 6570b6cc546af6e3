// The capture thread's end of a coder thread. Frames cross in buffers that are handed over, not copied.
import { Worker } from 'node:worker_threads';
import type { Frame } from '../../../core/frame.js';
import { packedBytes } from '../../../formats/raw.js';
import type { VideoInfo } from '../../../formats/video.js';
import type { CoderReply, CoderRequest } from '../messages.js';
import type { Camera } from '../settings.js';

/** These threads make little garbage, and by default each would let 48 MB of it gather. */
export const THREAD_LIMITS = { maxYoungGenerationSizeMb: 3 };
/** A coder's pictures are outside its heap. The smaller a heap may get, the sooner V8 sweeps it. */
const CODER_LIMITS = { ...THREAD_LIMITS, maxOldGenerationSizeMb: 64 };
/** Those that a passing backlog needed beyond this are let go. */
const KEPT_BUFFERS = 4;

export class RemoteCoder {
  private readonly worker: Worker;
  private readonly waiting: ((reply: CoderReply) => void)[] = [];
  private readonly spareBuffers: ArrayBuffer[] = [];

  /** The coder thread's death is left unhandled: it ends this thread too, and the recorder starts both again. */
  constructor(script: string, camera: Camera) {
    this.worker = new Worker(new URL(script), { workerData: camera, resourceLimits: CODER_LIMITS });
    this.worker.on('message', (reply: CoderReply) => {
      if (reply.buffer) this.spareBuffers.push(reply.buffer);
      this.waiting.shift()?.(reply);
      if (this.backlog === 0) this.spareBuffers.splice(KEPT_BUFFERS);
    });
  }

  /** Requests that have no reply yet. Replies come in order. */
  get backlog(): number {
    return this.waiting.length;
  }

  call(request: CoderRequest, ...lent: ArrayBuffer[]): Promise<CoderReply> {
    this.worker.postMessage(request, lent);
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  /** The frame's own buffer may be reused at once. */
  encode(frame: Frame, time: number, video: VideoInfo | undefined): Promise<CoderReply> {
    const samples = packedBytes(frame);
    const spare = this.spareBuffers.pop();
    const data = spare?.byteLength === samples.length ? new Uint8Array(spare) : new Uint8Array(samples.length);
    data.set(samples);
    const packed = { ...frame, data, layout: undefined, timestamp: undefined };
    return this.call({ type: 'frame', frame: packed, time, video }, data.buffer);
  }
}
