// Describes the video track of an MP4 or QuickTime file, without decoding it.
import { EncodedPacketSink } from 'mediabunny';
import type { ByteReader } from './bytes.js';
import { describeParameters } from './h264-parameters.js';
import { findVideo, type Mp4File, openMp4File, readMp4Track } from './mp4-reader.js';
import { damagedFile } from './picture.js';
import { describeTrack } from './track.js';
import type { Facts } from './video.js';

/** In an AVCDecoderConfigurationRecord: after six bytes, a length and the NAL unit's header. */
const PARAMETERS_OFFSET = 9;

async function describeVideo({ file, input }: Mp4File): Promise<Facts> {
  const track = await findVideo(input);
  let [frames, keyFrames, duration, payloadBytes] = [0, 0, 0, 0];
  for await (const packet of new EncodedPacketSink(track).packets(undefined, undefined, { metadataOnly: true })) {
    frames++;
    keyFrames += Number(packet.type === 'key');
    duration += packet.duration;
    payloadBytes += packet.byteLength;
  }
  const codec = await track.getCodec();
  const record =
    codec === 'avc' ? ((await track.getDecoderConfig())?.description as Uint8Array | undefined) : undefined;
  const coding =
    record && record.length > PARAMETERS_OFFSET
      ? describeParameters(record.subarray(PARAMETERS_OFFSET))
      : codec
        ? { codec, width: await track.getCodedWidth(), height: await track.getCodedHeight() }
        : await describeTrack(await readMp4Track(file, track));
  const timing = duration > 0 && {
    // Adding up the durations leaves noise in the last digits.
    frameRate: Number((frames / duration).toPrecision(9)),
    bitrate: Math.round((8 * payloadBytes) / duration),
  };
  return { ...coding, frames, keyFrames, ...timing };
}

export async function describeMp4(reader: ByteReader): Promise<Facts> {
  const mp4 = await openMp4File(reader);
  try {
    return await describeVideo(mp4);
  } catch (error) {
    throw damagedFile('MP4', error);
  } finally {
    mp4.input.dispose();
  }
}
