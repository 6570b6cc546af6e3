// What the code in the docs takes for granted. It runs in Node and in a page.
import type { Frame, Packet, Region } from 'fieldcodec';
import { H264Encoder } from 'fieldcodec/h264';
import { encodeJpeg } from 'fieldcodec/jpeg';
import { Mpeg4Encoder } from 'fieldcodec/mpeg4';
import { encodeWavelet } from 'fieldcodec/wavelet';

const [x, y, width, height] = [8, 8, 64, 48];
const ramp = (length: number) => new Uint8Array(length).map((_, at) => at >> 4);
const frame: Frame = { format: 'I420', width, height, data: ramp(1.5 * width * height) };
const frames = [frame, frame, frame];
const counts = (rows: number) => new Uint16Array(640 * rows).map((_, at) => 18000 + (at % 640));
const ignore = (item: Packet | Frame | VideoFrame | Uint8Array) => void (item as Partial<VideoFrame>).close?.();

async function codedBytes(page: string) {
  if (page.startsWith('jpeg')) return encodeJpeg(frame);
  if (page.startsWith('wavelet')) return encodeWavelet(frame);
  const encoder = await (page.startsWith('mpeg4') ? Mpeg4Encoder : H264Encoder).create({ width, height, threads: 1 });
  return [...(await encoder.encode(frame)), ...(await encoder.flush())][0].data;
}

function streamOf<Item>(items: Item[]) {
  return new ReadableStream<Item>({
    start(queue) {
      for (const item of items) queue.enqueue(item);
      queue.close();
    },
  });
}

/** Each is made only for a block that names it. A block that names one of `IN_A_PAGE` runs in Chromium. */
export const IN_A_PAGE = {
  canvas: () => document.querySelector('canvas') as HTMLCanvasElement,
  context: () => IN_A_PAGE.canvas().getContext('2d') as CanvasRenderingContext2D,
  video: () => document.querySelector('video') as HTMLVideoElement,
};

export const GIVENS = {
  ...IN_A_PAGE,
  x: () => x,
  y: () => y,
  width: () => width,
  height: () => height,
  frame: () => frame,
  frames: () => frames,
  cameraFrames: () => streamOf(frames),
  regions: (): Region[] => [{ x, y, width: 16, height: 16 }],
  data: () => ramp(4 * 1280 * 720),
  pictures: () => [ramp(4 * 1280 * 720)],
  counts: () => counts(512),
  bytes: codedBytes,
  stream: async (page: string) => streamOf([await codedBytes(page)]),
  H264Encoder: () => H264Encoder,
  options: () => ({ width, height }),
  encoder: () => H264Encoder.create({ width, height, threads: 1 }),
  camera: () => ({
    set onRows(take: (rows: Uint16Array) => void) {
      take(counts(512));
    },
  }),
  link: () => ({ write: ignore }),
  narrowLink: () => ({ send: ignore }),
  send: () => ignore,
  show: () => ignore,
};
