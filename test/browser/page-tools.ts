// Globals for the functions that tests run in a page. `fc` is the built package, loaded with no bundler.
import { hashOf } from '../pinned/case.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { picture } from '../wavelet/picture.js';

const subpaths = ['h264', 'mpeg4', 'jpeg', 'wavelet', 'tracker', 'web', 'mp4'];
const fc = Object.assign(
  {},
  ...(await Promise.all(subpaths.map((name) => import(new URL(`/dist/${name}.js`, location.href).href)))),
);

const next = (target, event) =>
  new Promise((resolve, reject) => {
    target.addEventListener(event, resolve);
    target.addEventListener('error', () => reject(new Error(target.error?.message)));
  });

function painted(color: string, canvas = new OffscreenCanvas(64, 48)) {
  const context = Object.assign(canvas, { width: 64, height: 48 }).getContext('2d');
  context.fillStyle = color;
  context.fillRect(0, 0, 64, 48);
  return canvas;
}

function middleOf(image) {
  const context = new OffscreenCanvas(64, 48).getContext('2d');
  context.drawImage(image, 0, 0, 64, 48);
  return [...context.getImageData(32, 24, 1, 1).data];
}

Object.assign(globalThis, {
  fc,
  next,
  painted,
  middleOf,
  picture,
  hashOf,
  moving: (count) => paintFrames(SCENES.moving, 176, 100, count),
  failure: (promise) =>
    promise.then(
      () => 'no error',
      (error) => `${error instanceof fc.CodecError && error.code}: ${error.message}`,
    ),
  async encodeAll(encoder, inputs) {
    const packets = [];
    for (const input of inputs) packets.push(...(await encoder.encode(input)));
    return [...packets, ...(await encoder.flush())];
  },
  /** The colour in the middle of a video at each of `times`. */
  async colorsAt(video, times) {
    const colors = [];
    for (const time of times) {
      const shown = Promise.all([
        next(video, 'seeked'),
        new Promise((resolve) => video.requestVideoFrameCallback(resolve)),
      ]);
      video.currentTime = time;
      await shown;
      colors.push(middleOf(video));
    }
    return colors;
  },
});
