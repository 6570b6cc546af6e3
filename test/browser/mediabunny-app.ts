// Runs in a page that has page-tools.ts.
import { BufferSource, BufferTarget, CanvasSink, CanvasSource, Input, MP4, Mp4OutputFormat, Output } from 'mediabunny';
import { registerH264Coders } from '../../bindings/mediabunny/index.js';

export async function run() {
  const [byDefault, forced] = [await registerH264Coders(), await registerH264Coders({ force: true })];
  const output = new Output({ format: new Mp4OutputFormat(), target: new BufferTarget() });
  const times = [];
  const source = new CanvasSource(painted('#e43e3e'), {
    codec: 'avc',
    bitrate: 1e6,
    onEncodedPacket: ({ timestamp }) => times.push(timestamp),
  });
  output.addVideoTrack(source);
  await output.start();
  for (let frame = 0; frame < 10; frame++) await source.add(frame / 25, 1 / 25);
  await output.finalize();
  const track = await new Input({
    source: new BufferSource(output.target.buffer),
    formats: [MP4],
  }).getPrimaryVideoTrack();
  const { canvas } = await new CanvasSink(track).getCanvas(0.2);
  // The browsers' own encoders write no B frames.
  return {
    byDefault,
    forced,
    hasOurEncoder: times.some((time, index) => time < times[index - 1]),
    color: middleOf(canvas),
  };
}
