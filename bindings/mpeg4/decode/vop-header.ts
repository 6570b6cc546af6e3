// The headers of a VOP (6.2.5) and of a group of them (6.2.4).
import { HeaderBits } from './header-bits.js';
import type { Layer } from './layer-header.js';

/** vop_coding_type. */
export const VopType = { I: 0, P: 1, B: 2, S: 3 } as const;

export interface VopHeader {
  type: number;
  /** modulo_time_base and vop_time_increment. */
  seconds: number;
  ticks: number;
  isCoded: boolean;
  rounding: number;
  dcThreshold: number;
  quantiser: number;
  forwardFcode: number;
  backwardFcode: number;
  /** From the start of the unit to the first macroblock. */
  bitLength: number;
  /** It then counts as not coded, and its time is unknown. */
  isDamaged: boolean;
}

export function readVopHeader(unit: Uint8Array, layer: Layer): VopHeader {
  const bits = new HeaderBits(unit);
  const type = bits.read(2);
  let seconds = 0;
  while (bits.flag()) seconds++;
  bits.marker();
  const ticks = bits.read(layer.timeBits);
  bits.marker();
  const isCoded = bits.flag();
  const rounding = isCoded && type === VopType.P ? bits.read(1) : 0;
  const dcThreshold = isCoded ? bits.read(3) : 0;
  const quantiser = isCoded ? bits.read(5) : 1;
  const forwardFcode = isCoded && type !== VopType.I ? bits.read(3) : 1;
  const backwardFcode = isCoded && type === VopType.B ? bits.read(3) : 1;
  const isDamaged = bits.isDamaged || type === VopType.S || quantiser * forwardFcode * backwardFcode === 0;
  return {
    type: type === VopType.S ? VopType.P : type,
    seconds,
    ticks,
    isCoded: isCoded && !isDamaged,
    rounding,
    dcThreshold,
    quantiser,
    forwardFcode,
    backwardFcode,
    bitLength: bits.position,
    isDamaged,
  };
}

export interface GroupHeader {
  seconds: number;
  /** The stream was cut here, so the first B-VOPs have lost their past reference. */
  isBrokenLink: boolean;
}

/** Undefined if the header is damaged. */
export function readGroupHeader(unit: Uint8Array): GroupHeader | undefined {
  const bits = new HeaderBits(unit);
  const minutes = 60 * bits.read(5) + bits.read(6);
  bits.marker();
  const seconds = 60 * minutes + bits.read(6);
  const isClosed = bits.flag();
  const isBrokenLink = bits.flag() && !isClosed;
  return bits.isDamaged ? undefined : { seconds, isBrokenLink };
}
