// Raw frames in, fragmented MP4 out with the target kept sharp. The target's boxes go to standard error.
//
//   ffmpeg -i /dev/video0 -r 25 -s 640x480 -pix_fmt yuv420p -f rawvideo - | node track-camera.js 640x480 > live.mp4
import { pipeline } from 'node:stream/promises';
import { H264Encoder } from 'fieldcodec/h264';
import { createFragmentedMp4Stream } from 'fieldcodec/mp4';
import { TrackingEncoder } from 'fieldcodec/tracker';
import { createEncoderStream } from 'fieldcodec/web';

const [width, height] = (process.argv[2] ?? '640x480').split('x').map(Number);

const coder = await H264Encoder.create({ width, height, bitrate: 200_000, latency: 'realtime', gop: 25 });
const encoder = await TrackingEncoder.create(coder, {
  width,
  height,
  onTrack: ({ frame, state, box }) => console.error(JSON.stringify({ frame, state, box })),
});

const { readable, writable } = createEncoderStream(encoder);

async function readCamera() {
  const writer = writable.getWriter();
  const data = Buffer.alloc(width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2));
  let filled = 0;
  // A pipe's chunks end anywhere.
  for await (let chunk of process.stdin) {
    while (chunk.length > 0) {
      const count = chunk.copy(data, filled);
      [chunk, filled] = [chunk.subarray(count), (filled + count) % data.length];
      // A slow reader holds this up, so memory stays bounded.
      if (filled === 0) await writer.write({ format: 'I420', width, height, data });
    }
  }
  await writer.close();
}

await Promise.all([readCamera(), pipeline(readable.pipeThrough(createFragmentedMp4Stream(coder)), process.stdout)]);
