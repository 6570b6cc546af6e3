// When FFmpeg copies a stream into AVI, it states a multiple of the real rate and pads each frame with empty chunks.
import { lookAhead, type Track, type TrackPacket } from '../track.js';
import { checkedFrameRate } from '../video.js';

/** So many frames at even spacing are not a run of dropped ones. */
const SAMPLED_FRAMES = 8;
const MAX_SAMPLED_SLOTS = 1000;

/** Gives such a track its real rate. An ordinary one shows itself at its second frame, so a pipe is not held up. */
export async function withoutPadding(track: Track): Promise<Track> {
  const slots: number[] = [];
  const spacing = (): number => slots[1] - slots[0];
  const isEven = (): boolean =>
    slots.every((slot, index) => index < 1 || (spacing() > 1 && slot === slots[0] + index * spacing()));
  let slot = 0;
  const packets = await lookAhead(track.packets, ({ data }) => {
    if (data.length > 0) slots.push(slot);
    return ++slot < MAX_SAMPLED_SLOTS && slots.length < SAMPLED_FRAMES && isEven();
  });
  if (!track.frameRate || slots.length < 2 || !isEven()) return { ...track, packets };

  async function* unpadded(): AsyncGenerator<TrackPacket, void> {
    let slot = -slots[0];
    for await (const packet of packets) if (slot++ % spacing() === 0 || packet.data.length > 0) yield packet;
  }
  return {
    ...track,
    frameRate: checkedFrameRate([track.frameRate[0], track.frameRate[1] * spacing()]),
    expectedFrames: track.expectedFrames && Math.ceil(track.expectedFrames / spacing()),
    packets: unpadded(),
  };
}
