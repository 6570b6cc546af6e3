// The H.264 encoder against its peers on one thread. Filters: `size` or `speed`, and the names of clips.
import minih264 from 'h264-mp4-encoder';
import { H264Encoder, type H264Preset } from '../../bindings/h264/index.js';
import { ffmpegWasm } from '../../test/support/ffmpeg.js';
import { time } from '../support/measure.js';
import {
  chosenClips,
  GOP,
  nativeFfmpeg,
  ownEncoder,
  type Pair,
  printBdRates,
  printSpeeds,
  type VideoEncoder,
  wasmFfmpeg,
} from '../support/video-encoders.js';

const ours = (preset: H264Preset): VideoEncoder =>
  ownEncoder(`fieldcodec ${preset}`, ({ width, height }, qp) =>
    H264Encoder.create({ width, height, qp, preset, gop: GOP, threads: 1 }),
  );

const x264 = (options: string) => (qp: number) => `-c:v libx264 ${options} -tune psnr -qp ${qp} -f h264`;
const VERYFAST = x264('-preset veryfast -profile:v baseline');
const ULTRAFAST = x264('-preset ultrafast');

const mp4Encoder: VideoEncoder = {
  name: 'h264-mp4-encoder, speed 5',
  async encode({ width, height, frames }, qp) {
    const encoder = await minih264.createH264MP4Encoder();
    Object.assign(encoder, { width, height, frameRate: 25, speed: 5, quantizationParameter: qp, groupOfPictures: GOP });
    const seconds = await time(() => {
      encoder.initialize();
      for (const frame of frames) encoder.addFrameYuv(frame);
      encoder.finalize();
    });
    const mp4 = encoder.FS.readFile(encoder.outputFilename);
    encoder.delete();
    const { output } = await ffmpegWasm(['-i', 'in.mp4', '-c', 'copy', 'out.264'], { 'in.mp4': mp4 });
    return { stream: output, seconds };
  },
};

export default async function run(filters: string[]): Promise<void> {
  const [fast, fastest] = [ours('fast'), ours('fastest')];
  const nativeVeryfast = nativeFfmpeg('x264 veryfast Baseline, native', VERYFAST);
  const clips = chosenClips(filters);
  if (!filters.includes('speed')) {
    // x264 compresses the same in either build, and the native one is quicker to ask.
    const pairs: Pair[] = [
      [fast, nativeVeryfast],
      [fastest, nativeFfmpeg('x264 ultrafast, native', ULTRAFAST)],
      [fastest, nativeVeryfast],
      [fastest, mp4Encoder],
    ];
    await printBdRates(pairs, clips, [22, 27, 32, 37]);
  }
  if (!filters.includes('size')) {
    const pairs: Pair[] = [
      [fast, wasmFfmpeg('x264 veryfast Baseline, @ffmpeg/core', VERYFAST)],
      [fastest, wasmFfmpeg('x264 ultrafast, @ffmpeg/core', ULTRAFAST)],
      [fastest, mp4Encoder],
      [fast, nativeVeryfast],
    ];
    await printSpeeds(pairs, clips, 27);
  }
}
