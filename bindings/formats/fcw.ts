// Wavelet pictures and sequences as input.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { type FoundRecord, RecordSplitter } from '../wavelet/container/splitter.js';
import { DecoderEngine, decoderModule } from '../wavelet/decode/engine.js';
import { checkPixels, resolveReadOptions, shownShape } from '../wavelet/decode/options.js';
import { startFields } from '../wavelet/engine.js';
import type { ByteReader } from './bytes.js';
import { checkPictureSize } from './picture.js';
import { checkedFrameRate, type Facts, type FrameSource, type ReadOptions } from './video.js';

/** Coded files smaller than this are decoded before workers could start. */
const LEAST_THREADED_BYTES = 1 << 20;

async function* readRecords(reader: ByteReader, { onWarning }: ReadOptions): AsyncGenerator<FoundRecord, void> {
  const splitter = new RecordSplitter(onWarning);
  for await (const chunk of reader.chunks()) {
    splitter.append(chunk);
    for (let record; (record = splitter.next(false));) yield record;
  }
  for (let record; (record = splitter.next(true));) yield record;
}

async function readFirst(records: AsyncGenerator<FoundRecord, void>): Promise<FoundRecord> {
  const { value } = await records.next();
  if (!value) throw new CodecError('invalid-data', 'no picture in it has a sound start');
  return value;
}

export async function openFcw(reader: ByteReader, options: ReadOptions): Promise<FrameSource> {
  const settings = resolveReadOptions({ preview: options.preview });
  const records = readRecords(reader, options);
  let first: FoundRecord | undefined = await readFirst(records);
  const { picture } = first.header;
  const shape = shownShape(picture, settings.halvings);
  checkPictureSize(shape.width, shape.height, options);

  // Workers hold frames back, which a live pipe should not wait for.
  const isLong = (reader.size ?? 0) - first.span >= LEAST_THREADED_BYTES;
  const engine = new DecoderEngine(await startFields(decoderModule, { threads: isLong ? undefined : 1 }));
  const ready: Frame[] = [];
  let failure: unknown;

  async function advance(): Promise<boolean> {
    const record = first ?? (await records.next()).value;
    first = undefined;
    if (!record) return false;
    checkPixels(record.header.picture, settings);
    ready.push(...(await engine.ring.push((slot, index) => engine.start(record, settings.halvings, slot, index))));
    return true;
  }

  async function read(): Promise<Frame | undefined> {
    try {
      while (ready.length === 0 && !failure && (await advance()));
    } catch (error) {
      failure = error;
    }
    // The frames in flight come before any error.
    if (ready.length === 0) ready.push(...(await engine.ring.drain()));
    if (ready.length === 0 && failure) throw failure;
    return ready.shift();
  }

  const { frameRate, pixelAspect, colorSpace, chromaLocation } = picture;
  const interlacing = settings.halvings > 0 ? undefined : picture.interlacing;
  const labels = { pixelAspect, colorSpace, chromaLocation, interlacing };
  return {
    info: { ...shape, ...labels, frameRate: frameRate && checkedFrameRate(frameRate) },
    read,
    close: () => engine.runner.close(),
  };
}

/** From the headers and checksums alone. */
export async function describeFcw(reader: ByteReader, options: ReadOptions): Promise<Facts> {
  const records = readRecords(reader, options);
  const { picture } = (await readFirst(records)).header;
  let frames = 1;
  let failure: CodecError | undefined;
  try {
    while (!(await records.next()).done) frames++;
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    failure = error;
  }
  const { width, height, format, bitDepth, coder, lossless, fieldCoding, interlacing, frameRate, colorSpace } = picture;
  return {
    ...{ codec: 'wavelet', width, height, format, bitDepth, frames, coder, lossless, fieldCoding, interlacing },
    frameRate: frameRate && frameRate[0] / frameRate[1],
    pixelAspect: picture.pixelAspect?.join(':'),
    regions: picture.regions.length || undefined,
    colorSpace: Object.keys(colorSpace).length > 0 ? colorSpace : undefined,
    failure,
  };
}
