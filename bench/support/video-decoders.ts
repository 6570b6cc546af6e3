// One of our video decoders against FFmpeg's in @ffmpeg/core. The peer drops its frames and has its start-up taken
// off; ours copies every frame out to the caller.
import type { Frame } from '../../bindings/core/index.js';
import { createFfmpegCore } from '../../test/support/ffmpeg.js';
import { race, time } from './measure.js';

const ROUNDS = 7;
/** Short streams are repeated up to about this. */
const PIXELS_A_ROUND = 1e8;
const PIECE_BYTES = 4096;

export type CreateDecoder = () => Promise<{
  decode(bytes: Uint8Array): Promise<Frame[]>;
  flush(): Promise<Frame[]>;
  close(): void;
}>;

/** Returns how many frames and pixels there were. */
async function decode(create: CreateDecoder, stream: Uint8Array): Promise<[frames: number, pixels: number]> {
  const decoder = await create();
  let [frames, pixels] = [0, 0];
  for (let start = 0; start < stream.length + PIECE_BYTES; start += PIECE_BYTES) {
    const piece = stream.subarray(start, start + PIECE_BYTES);
    for (const { width, height } of await (piece.length > 0 ? decoder.decode(piece) : decoder.flush())) {
      frames++;
      pixels += width * height;
    }
  }
  decoder.close();
  return [frames, pixels];
}

/** Frames a second of ours and of the peer. `format` is FFmpeg's name for the stream's. */
export async function decodingSpeeds(
  create: CreateDecoder,
  format: string,
  once: Uint8Array,
): Promise<[number, number]> {
  const [, pixels] = await decode(create, once);
  const stream = Buffer.concat(Array(Math.ceil(PIXELS_A_ROUND / pixels)).fill(once));
  const [frames] = await decode(create, stream);
  const core = await createFfmpegCore();
  core.FS.writeFile('in', stream);
  const peer = (...flags: string[]): Promise<number> =>
    time(() => {
      const status = core.exec(...`-v quiet -f ${format} -i in -vsync drop`.split(' '), ...flags, '-f', 'null', '-');
      core.reset();
      if (status !== 0) throw new Error('@ffmpeg/core failed');
    });
  const [ours, whole, startUp] = await race(
    [() => time(() => decode(create, stream)), peer, () => peer('-frames:v', '1')],
    ROUNDS,
  );
  return [frames / ours, (frames - 1) / (whole - startUp)];
}

export const speedCells = ([ours, peer]: [number, number]): string[] => [
  ours.toFixed(0),
  peer.toFixed(0),
  `${(ours / peer).toFixed(2)}×`,
];
