// What happens once a frame, before and after its rows. Frames follow each other strictly, on whichever worker.
import { splitChroma } from '../../common/plane';
import { beginAttempt, keepToRate } from './attempt';
import { Encoder } from './context';
import { Job, SliceType } from './frames';
import { listReferences } from './motion/reference';
import { Worker } from './worker';

export function beginFrame(encoder: Encoder, job: Job): void {
  const picture = job.picture;
  encoder.job = job;
  encoder.sliceType = job.sliceType;
  encoder.current = picture;
  encoder.isRetry = false;
  encoder.isPredictedFrom = job.isReference != 0 && encoder.sequence.referenceFrames > 0;
  encoder.prices = encoder.pricesFor(job.isKey ? 0 : job.sliceType == SliceType.P ? 1 : 3 - job.isReference);
  encoder.markBorder(picture);
  picture.time = job.time;
  picture.frameNum = job.frameNum;
  picture.pan = job.source.pan;
  if (encoder.isPredictedFrom) memory.copy(picture.drift, job.source.drift, 4 * encoder.count);
  listReferences(encoder, job);
  beginAttempt(encoder, job.bitrate ? encoder.rateControl.chooseQp(job, encoder.count) : encoder.rateControl.qp);
}

/** Copies the reconstruction over the job's source, as packed I420. */
export function exportPicture(encoder: Encoder, luma: usize, chroma: usize, stride: usize): void {
  const to = encoder.job.source.tiles;
  const width = 16 * encoder.columns - 2 * encoder.sequence.cropRight;
  const height = 16 * encoder.rows - 2 * encoder.sequence.cropBottom;
  for (let y = 0; y < height; y++) memory.copy(to + y * width, luma + y * stride, width);
  for (let y = 0; y < height / 2; y++) {
    const cb = to + width * height + (y * width) / 2;
    splitChroma(cb, cb + (width * height) / 4, chroma + y * stride, width / 2);
  }
}

/** Call once every stage has finished every row. Rate control may have the frame coded again here. */
export function endFrame(worker: Worker): void {
  const encoder = worker.encoder;
  const job = encoder.job;
  encoder.slice.end(encoder);
  if (job.bitrate) keepToRate(worker, job);
  if (encoder.exportsPictures) exportPicture(encoder, encoder.current.luma, encoder.current.chroma, encoder.stride);
}
