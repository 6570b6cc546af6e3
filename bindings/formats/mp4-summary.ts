// Describes the video track of an MP4 or QuickTime file, without decoding it.
import { CustomSource, EncodedPacketSink, Input, MP4, QTFF } from 'mediabunny';
import { CodecError } from '../core/errors.js';
import type { ByteReader } from './bytes.js';
import { describeParameters } from './h264-parameters.js';
import { damagedFile } from './picture.js';
import type { Facts } from './video.js';

/** In an AVCDecoderConfigurationRecord: after six bytes, a length and the NAL unit's header. */
const PARAMETERS_OFFSET = 9;

async function describeTrack(input: Input): Promise<Facts> {
  const track = await input.getPrimaryVideoTrack();
  if (!track) throw new CodecError('invalid-data', 'it has no video track, or it is cut off before its index');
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
      : { codec: codec ?? 'unknown', width: await track.getCodedWidth(), height: await track.getCodedHeight() };
  const timing = duration > 0 && {
    // Adding up the durations leaves noise in the last digits.
    frameRate: Number((frames / duration).toPrecision(9)),
    bitrate: Math.round((8 * payloadBytes) / duration),
  };
  return { ...coding, frames, keyFrames, ...timing };
}

export async function describeMp4(reader: ByteReader): Promise<Facts> {
  const file = await reader.randomAccess();
  const source = new CustomSource({ getSize: () => file.size, read: (start, end) => file.read(start, end - start) });
  const input = new Input({ source, formats: [MP4, QTFF] });
  try {
    return await describeTrack(input);
  } catch (error) {
    throw damagedFile('MP4', error);
  } finally {
    input.dispose();
  }
}
