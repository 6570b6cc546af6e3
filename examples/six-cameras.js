// Six 14-bit thermal cameras deliver their rows eight at a time, in turns. Each gets a Motion JPEG file at 10:1, and no
// whole frame is ever held.
//
//   node six-cameras.js && npx fieldcodec decode camera-1.mjpeg -o counts-%02d.pgm
import { open } from 'node:fs/promises';
import { JpegStripEncoder } from 'fieldcodec/jpeg';

const [width, height, frames] = [640, 512, 5];

/** Stands in for the sensors: a cool sky, a warm ground, and a hot spot that moves. */
function readRows(camera = 0, frame = 0, top = 0, rows = 8) {
  return new Uint16Array(width * rows).map((_, at) => {
    const [x, y] = [at % width, top + Math.floor(at / width)];
    const spot = Math.hypot(x - 80 * camera - 4 * frame, y - 100) < 4 ? 2000 : 0;
    return 7000 + 3 * y + spot + 8 * Math.random();
  });
}

const cameras = await Promise.all(
  [1, 2, 3, 4, 5, 6].map(async (number) => ({
    number,
    file: await open(`camera-${number}.mjpeg`, 'w'),
    encoder: await JpegStripEncoder.create({
      format: 'GRAY16',
      width,
      height,
      bitDepth: 14,
      range: [6500, 10500],
      ratio: 10,
    }),
  })),
);

for (let frame = 0; frame < frames; frame++) {
  for (let top = 0; top < height; top += 8) {
    for (const { number, file, encoder } of cameras) {
      await file.appendFile(encoder.push({ data: readRows(number, frame, top) }));
    }
  }
}

for (const { file, encoder } of cameras) {
  encoder.close();
  await file.close();
}
