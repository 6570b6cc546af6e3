// Whatever is exported has to be kept. Adding to these lists is a promise, and taking from them is a break.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/environment.js';

const EXPORTS = {
  '.': {
    values: 'CodecError',
    types: 'CodecErrorCode ColorSpace Frame FrameInput Packet PixelFormat PlaneLayout Region',
  },
  './jpeg': {
    values: 'CodecError JpegStripEncoder decodeJpeg encodeJpeg readJpegHeader splitMjpeg',
    types: `CodecErrorCode CountsMapping CountsRange Frame JpegCodingOptions JpegComponent JpegDecodeOptions
      JpegEncodeOptions JpegHeader JpegRows JpegStripOptions JpegSubsampling MjpegSplitOptions Region`,
  },
  './h264': {
    values: 'CodecError H264Decoder H264Encoder',
    types: `CodecErrorCode ColorSpace Frame H264DecoderConfig H264DecoderOptions H264EncodeOptions
      H264EncoderOptions H264Frame H264Packet H264Preset H264Profile H264Schedule H264StreamInfo Packet
      PixelFormat PlaneLayout Region`,
  },
  './gpu': {
    values: 'CodecError H264Encoder',
    types: `CodecErrorCode ColorSpace Frame GpuEncoderOptions H264DecoderConfig H264EncodeOptions H264Preset
      H264Profile H264Schedule Packet PixelFormat PlaneLayout Region`,
  },
  './mpeg4': {
    values: 'CodecError Mpeg4Decoder Mpeg4Encoder extractMpeg4Object',
    types: `CodecErrorCode ColorSpace Frame Mpeg4DecoderOptions Mpeg4EncodeOptions Mpeg4EncoderOptions
      Mpeg4ExtractOptions Mpeg4Frame Mpeg4Layout Mpeg4Object Mpeg4Packet Mpeg4Preset Packet PixelFormat
      PlaneLayout`,
  },
  './wavelet': {
    values: 'CodecError WaveletDecoder WaveletEncoder decodeWavelet encodeWavelet readWaveletHeader seekWavelet',
    types: `CodecErrorCode Frame Region SeekableBytes WaveletCoder WaveletDecodeOptions WaveletDecoderOptions
      WaveletEncodeOptions WaveletEncoderOptions WaveletFrameOptions WaveletHeader`,
  },
  './tracker': {
    values: 'CodecError Tracker TrackingEncoder',
    types: `Box CodecErrorCode ColorSpace Frame Packet PixelFormat PlaneLayout Region RegionCoder Track TrackOptions
      TrackerOptions TrackingEncoderOptions Vector`,
  },
  './web': {
    values: 'CodecError createDecoderStream createEncoderStream toFrame toImageData toVideoFrame',
    types: 'CodecErrorCode DisplayOptions Frame FrameInput Packet StreamDecoder StreamEncoder',
  },
  './mp4': {
    values: 'CodecError createFragmentedMp4Stream encodeMp4',
    types: 'CodecErrorCode Frame FrameInput Mp4EncodeOptions Packet',
  },
  './mediabunny': {
    values: 'CodecError registerH264Coders',
    types: 'RegisterOptions',
  },
};

const { exports } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
const namesIn = (list: string) => list.split(/\s+/).sort();

it('has these subpaths', () => {
  expect(Object.keys(exports).sort()).toEqual([...Object.keys(EXPORTS), './package.json', './wasm/*.wasm'].sort());
});

it.each(Object.entries(EXPORTS))('exports these names from %s', async (subpath, { values, types }) => {
  expect(Object.keys(await import(join(projectRoot, exports[subpath].default))).sort()).toEqual(namesIn(values));
  const file = join(projectRoot, exports[subpath].types);
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const declared = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  expect(declared.map(({ name }) => name).sort()).toEqual(namesIn(`${values} ${types}`));
});
