// The functions given to `evaluate` run in the page, with the globals of page-tools.ts.
import { expect, it } from 'vitest';

export const RED = [0xe4, 0x3e, 0x3e, 255];

export function expectNear(actual: number[], expected: number[], tolerance: number, what = '') {
  const error = Math.max(...expected.map((value, index) => Math.abs(value - actual[index])));
  expect(error, `${what}: ${actual} for ${expected}`).toBeLessThanOrEqual(tolerance);
}

export function testPictures({ evaluate }, name: string) {
  it('takes every kind of picture wherever it takes a frame', async () => {
    const hashes = await evaluate(async () => {
      const [width, height] = [64, 48];
      const frame = picture('RGBA', width, height);
      frame.data = frame.data.map((value, at) => (at % 4 === 3 ? 255 : value));
      const imageData = new ImageData(new Uint8ClampedArray(frame.data), width);
      const [canvas, offscreen] = [painted('#000', document.createElement('canvas')), painted('#000')];
      for (const each of [canvas, offscreen]) each.getContext('2d').putImageData(imageData, 0, 0);
      const image = Object.assign(new Image(), { src: canvas.toDataURL() });
      await image.decode();
      const videoFrame = new VideoFrame(frame.data, {
        format: 'RGBA',
        codedWidth: width,
        codedHeight: height,
        timestamp: 0,
      });
      const inputs = {
        frame,
        imageData,
        canvas,
        offscreen,
        image,
        videoFrame,
        bitmap: await createImageBitmap(canvas),
      };
      const size = { width, height, threads: 1 };
      const hashes = {};
      for (const [name, input] of Object.entries(inputs)) {
        const tracking = await fc.TrackingEncoder.create(await fc.H264Encoder.create(size), size);
        const encoders = [await fc.H264Encoder.create(size), await fc.Mpeg4Encoder.create(size), tracking];
        const files = [await fc.encodeJpeg(input)];
        for (const encoder of encoders) files.push((await encodeAll(encoder, [input]))[0].data);
        const [packet] = await encodeAll(await fc.WaveletEncoder.create({ ...size, lossless: true }), [input]);
        for (const file of [packet.data, await fc.encodeWavelet(input, { lossless: true })])
          files.push((await fc.decodeWavelet(file)).data);
        const tracker = await fc.Tracker.create({ width, height, box: { x: 9, y: 9, width: 20, height: 20 } });
        hashes[name] = [...(await Promise.all(files.map(hashOf))), await tracker.track(input)];
      }
      return hashes;
    });
    expect(Object.keys(hashes)).toHaveLength(7);
    for (const [name, results] of Object.entries(hashes)) expect(results, name).toEqual(hashes.frame);
  });

  it.each(['I420', 'NV12', 'BGRA', ...(name === 'chromium' ? ['I444'] : [])])(
    'keeps the samples, time and colour of a cropped %s VideoFrame',
    async (format) => {
      const [read, wanted] = await evaluate(async (format) => {
        const paint = (x, y, _time, plane) => (3 * x + 5 * y + 40 * plane) & 255;
        const isHalved = (plane) => plane > 0 && /420|12/.test(format);
        const shifted = (x, y, time, plane) =>
          isHalved(plane) ? paint(x + 4, y + 2, time, plane) : paint(x + 8, y + 4, time, plane);
        const colorSpace = {
          primaries: 'bt709',
          transfer: 'bt709',
          matrix: format === 'BGRA' ? 'rgb' : 'smpte170m',
          fullRange: true,
        };
        const visibleRect = { x: 8, y: 4, width: 34, height: 22 };
        const init = { format, codedWidth: 64, codedHeight: 48, timestamp: 12345, colorSpace, visibleRect };
        const read = await fc.toFrame(new VideoFrame(picture(format, 64, 48, { paint }).data, init));
        const wanted = { ...picture(format, 34, 22, { paint: shifted }), timestamp: 12345, colorSpace };
        return [read, wanted];
      }, format);
      expect(read).toMatchObject(wanted);
    },
  );

  it('takes a picture during the call, and keeps calls in order without awaiting', async () => {
    const { colors, times } = await evaluate(async () => {
      const encoder = await fc.H264Encoder.create({ width: 64, height: 48, qp: 10, threads: 1 });
      const [canvas, calls] = [new OffscreenCanvas(64, 48), []];
      for (let index = 0; index < 12; index++) {
        painted(`rgb(${20 * index} 100 50)`, canvas);
        const videoFrame = new VideoFrame(canvas, { timestamp: 40_000 * index });
        const input = [videoFrame, canvas, canvas.getContext('2d').getImageData(0, 0, 64, 48)][index % 3];
        calls.push(
          encoder.encode(
            index === 7
              ? { format: 'RGBA', width: 64, height: 48, data: canvas.getContext('2d').getImageData(0, 0, 64, 48).data }
              : input,
          ),
        );
        videoFrame.close();
        if (index === 4) calls.push(encoder.encode(videoFrame).catch(() => []));
      }
      const decoder = await fc.H264Decoder.create({ format: 'RGBA' });
      const frames = [];
      for (const packet of (await Promise.all([...calls, encoder.flush()])).flat())
        frames.push(...(await decoder.decode(packet)));
      frames.push(...(await decoder.flush()));
      return { colors: frames.map(({ data }) => data.slice(0, 3)), times: frames.map(({ timestamp }) => timestamp) };
    });
    expect(times).toEqual(Array.from({ length: 12 }, (_, index) => 40_000 * index));
    colors.forEach((color, index) => expectNear(color, [20 * index, 100, 50], 3));
  });

  it('lays transparency on black, except for the wavelet codec', async () => {
    const [jpeg, wavelet] = await evaluate(async () => {
      const canvas = painted('rgb(255 0 0 / 0.4)');
      const frames = [
        await fc.decodeJpeg(await fc.encodeJpeg(canvas)),
        await fc.decodeWavelet(await fc.encodeWavelet(canvas, { lossless: true })),
      ];
      return frames.map(({ data }) => data.slice(0, 4));
    });
    expectNear(jpeg, [102, 0, 0], 2);
    expectNear(wavelet, [255, 0, 0, 102], 0);
  });

  // Firefox does not rotate frames.
  if (name === 'chromium')
    it('turns a rotated VideoFrame upright', async () => {
      const result = await evaluate(async () => {
        const canvas = painted('#fff');
        canvas.getContext('2d').clearRect(1, 0, 63, 48);
        const turned = new VideoFrame(canvas, { timestamp: 0, rotation: 90 });
        const { width, height, data } = await fc.toFrame(turned);
        return [width, height, data[4 * 47 + 3], data[4 * 48 + 3]];
      });
      expect(result).toEqual([48, 64, 255, 0]);
    });

  it('names what is wrong with a picture, and carries on', async () => {
    const errors = await evaluate(async () => {
      const [videoFrame, bitmap] = [
        new VideoFrame(painted('#fff'), { timestamp: 0 }),
        await createImageBitmap(painted('#fff')),
      ];
      videoFrame.close();
      bitmap.close();
      const encoder = await fc.H264Encoder.create({ width: 64, height: 48 });
      const inputs = [
        videoFrame,
        bitmap,
        new Image(),
        document.createElement('video'),
        new ImageData(8, 8),
        painted('#fff'),
      ];
      return Promise.all(inputs.map((input) => failure(encoder.encode(input))));
    });
    expect(errors).toEqual([
      ...['VideoFrame', 'ImageBitmap', 'HTMLImageElement', 'HTMLVideoElement'].map(
        (kind) => `invalid-frame: the ${kind} cannot be read: it is closed, empty or not yet loaded`,
      ),
      'invalid-frame: the frame is 8×8; this encoder was created for 64×48',
      'no error',
    ]);
  });

  it('shows a flat colour the same from every format', async () => {
    const colors = await evaluate(async () => {
      const [rgb, bt601, bt709] = [[0xe4, 0x3e, 0x3e], [112, 103, 201], [100, 111, 201]]; // prettier-ignore
      const flat = (format, levels, bitDepth = 8, matrix = undefined) => ({
        ...picture(format, 33, 17, { bitDepth, paint: (_x, _y, _time, plane) => levels[plane] }),
        colorSpace: { matrix },
      });
      const bgra = { format: 'BGRA', width: 1, height: 1, data: new Uint8Array([...rgb.toReversed(), 255]) };
      const frames = [
        flat('RGB', rgb),
        flat('RGB', rgb, 16),
        bgra,
        flat('I420', bt709, 8, 'bt709'),
        flat('I444', bt601, 10),
      ];
      const colors = [];
      for (const frame of [...frames, ...['I420', 'NV12', 'I422', 'I444'].map((format) => flat(format, bt601))]) {
        const [imageData, videoFrame] = [await fc.toImageData(frame), await fc.toVideoFrame(frame)];
        colors.push(
          [`${frame.format} ImageData`, imageData.data.slice(-4)],
          [`${frame.format} VideoFrame`, middleOf(videoFrame)],
        );
        videoFrame.close();
      }
      return colors;
    });
    expect(colors).toHaveLength(18);
    for (const [what, color] of colors) expectNear(color, RED, 3, what);
  });

  it('stretches counts to be seen, whatever a hot pixel says', async () => {
    const [automatic, fixed, error] = await evaluate(async () => {
      const data = Uint16Array.from({ length: 100 * 100 }, (_, at) => (at === 5000 ? 65535 : 20_000 + 10 * (at % 100)));
      const frame = { format: 'GRAY16', width: 100, height: 100, data };
      const levels = ({ data }) => [0, 99, 5000].map((at) => data[4 * at + 1]);
      const shown = [await fc.toImageData(frame), await fc.toImageData(frame, { range: [20_000, 21_980] })];
      return [...shown.map(levels), await failure(fc.toImageData(frame, { range: [9, 9] }))];
    });
    expectNear(automatic, [26, 229, 255], 1);
    expectNear(fixed, [0, 128, 255], 1);
    expect(error).toMatch(/^invalid-option: range\[1\] is 9/);
  });
}
