// What `info` says about a file or a sequence of files.
import { CodecError } from '../core/errors.js';
import type { Facts, FrameSource } from '../formats/video.js';
import { framesPerSecond } from '../formats/video.js';
import { type InputOptions, listFiles, named, naming, openSniffed } from './input.js';
import { statOf } from './paths.js';
import { unreadable } from './sniff.js';

export interface Description {
  facts: Facts;
  /** The file breaks off after the frames that `facts` counts. */
  failure?: CodecError;
}

async function describeFrames(path: string, { info, read }: FrameSource): Promise<Description> {
  let frames = info.fillsFile ? (info.expectedFrames ?? 0) : 0;
  let failure: CodecError | undefined;
  try {
    while (!info.fillsFile && (await naming(path, read))) frames++;
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    failure = error;
  }
  const { width, height, format, bitDepth, interlacing, chromaLocation, colorSpace } = info;
  const video = { frameRate: info.frameRate && framesPerSecond(info), pixelAspect: info.pixelAspect?.join(':') };
  return {
    facts: { width, height, format, bitDepth, frames, ...video, interlacing, chromaLocation, colorSpace },
    failure,
  };
}

async function describeFile(path: string, options: InputOptions): Promise<Description> {
  const { file, reader, format } = await openSniffed(path, options);
  try {
    let description: Description;
    if (format.describe) {
      const { failure, ...facts } = await format.describe(reader, options);
      description = { facts, failure: failure && named(path, failure) };
    } else if (format.open) description = await describeFrames(path, await format.open(reader, options));
    else throw unreadable(path, format, options);
    return { ...description, facts: { type: format.name, ...description.facts, bytes: file.size ?? reader.position } };
  } finally {
    file.close();
  }
}

/** Of a sequence, only the first file is read. */
export async function describeInput(path: string, options: InputOptions): Promise<Description> {
  const paths = await listFiles(path, options);
  const { facts, failure } = await naming(paths[0], () => describeFile(paths[0], options));
  const { frames, frameRate, bytes } = facts;
  if (paths.length > 1) {
    facts.frames = frames === 1 ? paths.length : undefined;
    facts.files = paths.length;
    facts.bytes = paths.reduce((total, file) => total + Number(statOf(file)?.size ?? 0), 0);
  } else if (frames && frameRate && bytes) {
    facts.duration ??= frames / frameRate;
    facts.bitrate ??= Math.round((8 * bytes) / facts.duration);
  }
  return { facts, failure };
}
