// The gpu schedule against the CPU's `fast` preset. Filters: `size`, `traffic`, `work` or `speed`; the names of clips;
// `frames=N`; a profile; and `shaders`, which runs them even on a software adapter, where the plain twins otherwise
// stand in. Without the corpus it uses a generated clip.
import { type FrameCoder, type FrameResult, GpuCoder } from '../../bindings/gpu/coder.js';
import { H264Encoder as GpuEncoder } from '../../bindings/gpu/index.js';
import { H264Encoder, type H264EncoderOptions } from '../../bindings/h264/index.js';
import { findDevice, watchTraffic } from '../../test/gpu/support.js';
import { encoderWith, TwinCoder, TwinEncoder } from '../../test/reference/gpu/coder.js';
import { encodeAll } from '../../test/support/encode-all.js';
import { hasCorpus, hasProgram } from '../../test/support/environment.js';
import { paintFrames, SCENES } from '../../test/support/scenes.js';
import { bdRate } from '../support/bd-rate.js';
import { type Clip, CLIP_NAMES, loadClip } from '../support/clips.js';
import { mean, race, time } from '../support/measure.js';
import { percent, printTable } from '../support/table.js';
import { GOP, ownEncoder, rateCurve } from '../support/video-encoders.js';

const QP = 27;
const PARTS = ['size', 'traffic', 'work', 'speed'] as const;
const PROFILES = ['baseline', 'main', 'high'] as const;

type Options = Partial<H264EncoderOptions> & { device?: GPUDevice };

const optionsFor = ({ width, height }: Clip, more: Options) =>
  ({ width, height, qp: QP, gop: GOP, preset: 'fast', ...more }) as const;

const contender = (Encoder: Pick<typeof GpuEncoder, 'create'>, more: Options) =>
  ownEncoder('', (clip, qp) => Encoder.create(optionsFor(clip, { ...more, qp })));

function clipsFor(names: string[], count: number): Clip[] {
  if (!hasCorpus() || !hasProgram('ffmpeg')) {
    const frames = paintFrames(SCENES.moving, 1280, 720, count).map(({ data }) => data as Uint8Array);
    return [{ name: 'generated 720p', width: 1280, height: 720, frames, bytes: Buffer.concat(frames) }];
  }
  return names.map(loadClip).map((clip) => {
    const frames = clip.frames.slice(0, count);
    return { ...clip, frames, bytes: clip.bytes.subarray(0, frames.length * frames[0].length) };
  });
}

async function printSize(clips: Clip[], profiles: Options['profile'][], device: GPUDevice | undefined): Promise<void> {
  const rows: string[][] = [];
  for (const profile of profiles) {
    const gpu = device ? contender(GpuEncoder, { profile, device }) : contender(TwinEncoder, { profile });
    const cpu = contender(H264Encoder, { profile, threads: 1 });
    const rates: number[] = [];
    for (const clip of clips)
      rates.push(bdRate(await rateCurve(cpu, clip, [22, 27, 32, 37]), await rateCurve(gpu, clip, [22, 27, 32, 37])));
    rows.push([profile, ...[...rates, mean(rates)].map(percent)]);
  }
  console.log(`BD-rate against the CPU's fast preset, by the ${device ? 'shaders' : 'plain twins'}:\n`);
  printTable(['Profile', ...clips.map(({ name }) => name), 'Mean'], rows);
}

const sizeOf = ({ width, height }: Clip) => ({ columns: Math.ceil(width / 16), rows: Math.ceil(height / 16) });

/** Codes a clip a frame at a time, with `run` around the coder's own. */
async function runThrough(clip: Clip, coder: FrameCoder, run: FrameCoder['run']): Promise<void> {
  const Watched = encoderWith(() => ({ run, close: () => coder.close() }));
  await contender(Watched, { latency: 'realtime' }).encode(clip, QP);
}

async function printTraffic(clips: Clip[], device: GPUDevice): Promise<void> {
  const rows: string[][] = [];
  for (const clip of clips) {
    const coder = await GpuCoder.open(sizeOf(clip), device);
    const traffic = watchTraffic(device);
    const frames: (typeof traffic.counts & { resultBytes: number })[] = [];
    await runThrough(clip, coder, async (order) => {
      traffic.reset();
      const result = await coder.run(order);
      frames.push({ ...traffic.counts, resultBytes: result.packed.length });
      return result;
    });
    traffic.stop();
    for (const [kind, some] of Object.entries({ I: frames.slice(0, 1), P: frames.slice(2) })) {
      const meanOf = (name: keyof (typeof frames)[0]): number => mean(some.map((frame) => frame[name]));
      rows.push([
        `${clip.name}, ${clip.width}×${clip.height}, ${kind}`,
        ...(['dispatches', 'uploads', 'reads'] as const).map((name) => `${Number(meanOf(name).toFixed(2))}`),
        ...(['uploadBytes', 'readBytes', 'resultBytes'] as const).map((name) => (meanOf(name) / 1000).toFixed(0)),
      ]);
    }
  }
  printTable(['For each frame', 'Dispatches', 'Uploads', 'Reads', 'Uploaded, kB', 'Read, kB', 'Of use, kB'], rows);
}

/** Seconds for a clip's frames, without creating the encoder or touching its memory for the first time. */
async function warmSeconds(Encoder: Pick<typeof GpuEncoder, 'create'>, clip: Clip, more: Options): Promise<number> {
  const { width, height } = clip;
  const encoder = await Encoder.create(optionsFor(clip, more));
  const encodeClip = async (): Promise<void> => {
    for (const [index, data] of clip.frames.entries())
      await encoder.encode({ format: 'I420', width, height, data }, { keyFrame: index === 0 });
    await encoder.flush();
  };
  await encodeClip();
  const seconds = await time(encodeClip);
  encoder.close();
  return seconds;
}

async function printWork(clips: Clip[], device: GPUDevice | undefined): Promise<void> {
  const rows: string[][] = [];
  for (const clip of clips) {
    const coder = device ? await GpuCoder.open(sizeOf(clip), device) : new TwinCoder(sizeOf(clip));
    const results: FrameResult[] = [];
    await runThrough(clip, coder, async (order) => (results[order.index] = await coder.run(order)));
    // With recorded results in the GPU's place, only the CPU's work is left to time.
    const Replaying = encoderWith(() => ({ run: async ({ index }) => results[index % results.length], close() {} }));
    const seconds = await race(
      [() => warmSeconds(Replaying, clip, {}), () => warmSeconds(H264Encoder, clip, { threads: 1 })],
      9,
    );
    const milliseconds = seconds.map((each) => ((1000 * each) / results.length).toFixed(2));
    rows.push([clip.name, ...milliseconds, `${((100 * seconds[0]) / seconds[1]).toFixed(0)}%`]);
  }
  printTable(['CPU time for each frame', 'gpu, ms', 'fast on one thread, ms', 'Share'], rows);
}

async function printSpeed(clips: Clip[], device: GPUDevice): Promise<void> {
  const rows: string[][] = [];
  for (const clip of clips) {
    const { width, height } = clip;
    // A new GPU is also a check of the claim that all give the same bytes.
    const frames = clip.frames.slice(0, 3).map((data) => ({ format: 'I420', width, height, data }) as const);
    const [ours, twins] = [await encodeAll(GpuEncoder, frames, { device }), await encodeAll(TwinEncoder, frames)];
    const seconds = await race(
      [
        () => warmSeconds(GpuEncoder, clip, { device }),
        () => warmSeconds(H264Encoder, clip, { threads: 1 }),
        () => warmSeconds(H264Encoder, clip, {}),
      ],
      3,
    );
    const speeds = seconds.map((each) => (clip.frames.length / each).toFixed(1));
    const isSame = ours.stream.equals(twins.stream) && ours.warnings.length === 0;
    rows.push([clip.name, ...speeds, `${(seconds[1] / seconds[0]).toFixed(2)}×`, isSame ? 'yes' : 'NO']);
  }
  printTable(['Frames/s', 'gpu', 'fast, one thread', 'fast, all cores', 'gpu / one thread', "Twins' bytes"], rows);
}

export default async function run(filters: string[]): Promise<void> {
  const among = <Word extends string>(all: readonly Word[], usual: readonly Word[]): Word[] => {
    const named = all.filter((word) => filters.includes(word));
    return named.length > 0 ? named : [...usual];
  };
  const device = await findDevice();
  const info = device?.adapterInfo;
  const isHardware = info !== undefined && !info.isFallbackAdapter && !/swiftshader|llvmpipe/i.test(info.description);
  const runsShaders = isHardware || (device !== undefined && filters.includes('shaders'));
  console.log(
    info ? `Adapter: ${info.description || info.vendor}${isHardware ? '' : ' (software)'}\n` : 'No adapter.\n',
  );

  const count = filters.map((filter) => /^frames=(\d+)$/.exec(filter)?.[1]).find(Boolean);
  /** Without hardware, only the small clips and a few frames. */
  const clips = (fewFrames: number): Clip[] =>
    clipsFor(
      among(CLIP_NAMES, isHardware ? CLIP_NAMES : ['foreman', 'vtest']),
      Math.max(3, Number(count ?? (isHardware ? 50 : fewFrames))),
    );
  const parts = among(PARTS, PARTS);
  const worker = runsShaders ? device : undefined;
  // The pictures are judged by FFmpeg's decode.
  if (parts.includes('size') && hasProgram('ffmpeg')) await printSize(clips(10), among(PROFILES, PROFILES), worker);
  if (parts.includes('traffic') && device) await printTraffic(clips(4), device);
  if (parts.includes('work')) await printWork(clips(25), worker);
  if (parts.includes('speed')) {
    if (worker) await printSpeed(clips(3), worker);
    else console.log('Speed is measured only on a hardware adapter.');
  }
  device?.destroy();
}
