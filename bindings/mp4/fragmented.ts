import { checkOption } from '../core/checks.js';
import { CodecError } from '../core/errors.js';
import type { Packet } from '../core/packet.js';
import { joinBytes } from '../formats/bytes.js';
import { Mp4Muxer } from '../formats/mp4/muxer.js';
import type { H264DecoderConfig } from '../h264/encode/sequence.js';
import { Timeline, TIMESCALE } from './timeline.js';

/** A fragment waits in memory for the next key frame, which with `intraRefresh` never comes. */
const MAX_FRAGMENT_BYTES = 256 << 20;

/**
 * Packets of `encoder` in, fragmented MP4 out. The first chunk is the header. Each later one is a fragment that holds
 * one GOP, so a viewer can start with the header and any of them.
 */
export function createFragmentedMp4Stream(encoder: {
  readonly decoderConfig: H264DecoderConfig | undefined;
}): TransformStream<Packet, Uint8Array<ArrayBuffer>> {
  if (!('decoderConfig' in Object(encoder)))
    checkOption.fail('encoder', encoder, 'the H264Encoder that the packets come from');
  const timeline = new Timeline();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let muxer: Mp4Muxer | undefined;
  let heldBytes = 0;

  function start(): Promise<Mp4Muxer> {
    let opening: Uint8Array;
    const open = (box: Uint8Array): unknown => (opening = box);
    const end = (box: Uint8Array): unknown => chunks.push(joinBytes([opening, box]));
    const decoderConfig = (): VideoDecoderConfig => encoder.decoderConfig as VideoDecoderConfig;
    return Mp4Muxer.start(
      { frameRate: TIMESCALE, decoderConfig },
      { fastStart: 'fragmented', minimumFragmentDuration: 0, onFtyp: open, onMoov: end, onMoof: open, onMdat: end },
    );
  }

  return new TransformStream({
    async transform(packet, controller) {
      checkOption.object('packet', packet);
      if (!(packet.data instanceof Uint8Array && encoder.decoderConfig && (muxer || packet.type === 'key'))) {
        throw new CodecError('invalid-data', "the stream must be given the encoder's packets, starting with a key one");
      }
      heldBytes = (packet.type === 'key' ? 0 : heldBytes) + packet.data.length;
      if (heldBytes > MAX_FRAGMENT_BYTES) {
        throw new CodecError('limit-exceeded', 'a fragment is past 256 MiB with no key frame to end it; lower gop');
      }
      await (muxer ??= await start()).add(timeline.place(packet));
      for (const chunk of chunks.splice(0)) controller.enqueue(chunk);
    },
    async flush(controller) {
      await muxer?.finish();
      for (const chunk of chunks.splice(0)) controller.enqueue(chunk);
    },
  });
}
