// One object of a track in the MPEG-4 objects layout, as packets.
import { CodecError } from '../core/errors.js';
import { FrameClock } from '../core/frame-clock.js';
import type { Packet } from '../core/packet.js';
import { splitUnits } from '../core/start-code-units.js';
import { hasPicture, isLayer } from '../mpeg4/decode/units.js';
import { extractMpeg4Object, type Mpeg4ExtractOptions } from '../mpeg4/objects/extract.js';
import { checkHolds, notObjects, objectOf, readRecord } from '../mpeg4/objects/format.js';
import { joinBytes } from './bytes.js';
import { FRAMES_FOR_RATE, Mpeg4Survey } from './mpeg4-survey.js';
import { lookAhead, type Track } from './track.js';
import { framesPerSecond, type VideoInfo } from './video.js';

export interface PacketSource {
  info: VideoInfo;
  read(): Promise<Packet | undefined>;
}

/** Starts at the first key frame. Headers go with the frame that follows them. */
async function* extractPackets(
  packets: Track['packets'],
  options: Mpeg4ExtractOptions,
  clock: FrameClock,
  onWarning: (message: string) => void,
): AsyncGenerator<Packet, void> {
  let headers: Uint8Array[] = [];
  let hasStarted = false;
  for await (const { data } of packets) {
    for (const unit of splitUnits(data)) {
      if (!hasPicture(unit)) headers.push(new Uint8Array(unit));
      if (!hasPicture(unit) || (objectOf(unit) ?? options.object) !== options.object) continue;
      if (objectOf(unit) && !readRecord(unit)) {
        onWarning('damaged frames were left out');
        continue;
      }
      const isKey = headers.some(isLayer);
      hasStarted ||= isKey;
      const extracted = extractMpeg4Object(joinBytes([...(isKey ? headers : []), unit]), options);
      headers = [];
      if (hasStarted) yield { type: isKey ? 'key' : 'delta', data: extracted, ...clock.tick(undefined) };
      else onWarning('frames before the first key frame were skipped');
    }
  }
}

export async function openObject(
  track: Track,
  options: Mpeg4ExtractOptions,
  onWarning: (message: string) => void,
): Promise<PacketSource> {
  if (track.codec !== 'mpeg4') throw notObjects(options.object);
  const survey = new Mpeg4Survey();
  const packets = await lookAhead(track.packets, ({ data }) => (survey.add(data), survey.frames < FRAMES_FOR_RATE));
  const { width, height } = survey.facts;
  if (survey.frames === 0 || typeof width !== 'number' || typeof height !== 'number') {
    throw new CodecError('truncated', 'it holds no frame that can be decoded');
  }
  if (!survey.objects) throw notObjects(options.object);
  checkHolds(survey.objects, options.object);
  const info: VideoInfo = {
    ...{ format: 'I420', bitDepth: 8, width, height, pixelAspect: survey.pixelAspect },
    ...{ frameRate: track.frameRate ?? survey.frameRate, expectedFrames: track.expectedFrames },
  };
  const extracted = extractPackets(packets, options, new FrameClock(framesPerSecond(info)), onWarning);
  return { info, read: async () => (await extracted.next()).value ?? undefined };
}
