/** One coded frame. It can be passed to WebCodecs' `EncodedVideoChunk` as it is. */
export interface Packet {
  /** A `key` packet decodes on its own; a `delta` packet needs those before it. */
  type: 'key' | 'delta';
  /** Presentation time in microseconds. */
  timestamp: number;
  /** In microseconds. */
  duration: number;
  data: Uint8Array<ArrayBuffer>;
}
