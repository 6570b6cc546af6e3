import { describe, expect, it } from 'vitest';
import { decodeWavelet, encodeWavelet } from '../../bindings/wavelet/index.js';
import { readFolder, readPicture } from '../jpeg/encode/corpus.js';
import { errorsOf, psnrOf } from '../jpeg/encode/oracle.js';
import { corpusPath, hasCorpus, hasProgram } from '../support/environment.js';
import { expectSameSamples } from './support.js';

const samplesAfter = async (frame, options) => (await decodeWavelet(await encodeWavelet(frame, options))).data;

// The limits are the results of OpenJPEG 2.5, which `npm run bench -- wavelet-quality` measures afresh.
describe.skipIf(!hasCorpus() || !hasProgram('ffmpeg'))('against OpenJPEG', () => {
  it('has at least its mean PSNR on the grey stills', async () => {
    const pictures = readFolder('stills/grey512', 'GRAY8');
    for (const [bpp, theirs] of Object.entries({ 0.125: 25.1, 0.25: 27.53, 0.5: 30.7, 1: 34.52 })) {
      let sum = 0;
      for (const { frame } of pictures) sum += psnrOf(await samplesAfter(frame, { bpp: Number(bpp) }), frame.data);
      expect(sum / pictures.length, `${bpp} bpp`).toBeGreaterThan(theirs);
    }
  });

  it.each([
    ['flir_xt2', 7.25, 5.51],
    ['dji_h20t', 23.46, 7.17],
  ])('has less error at 25:1, and a smaller lossless file, on %s', async (name, rms, bpp) => {
    const frame = readPicture(corpusPath('thermal/frames16', `${name}.pgm`), 'GRAY16');
    expect(errorsOf(await samplesAfter(frame, { ratio: 25 }), frame.data).rms).toBeLessThan(rms);
    const file = await encodeWavelet(frame, { lossless: true });
    expect((8 * file.length) / frame.data.length).toBeLessThan(bpp);
    expectSameSamples(await decodeWavelet(file), frame);
  });
});
