import type { JpegHeader } from './header.js';
import { damaged } from './segments.js';

export interface ScanComponent {
  /** Its place among the frame's components. */
  index: number;
  dcTable: number;
  acTable: number;
}

export interface ScanHeader {
  components: ScanComponent[];
  /** Ss and Se: the band of coefficients, in zigzag order. */
  first: number;
  last: number;
  /** Ah and Al: the lowest bit sent before (0 if none was), and the lowest bit sent now. */
  highBit: number;
  lowBit: number;
}

const MAX_LOW_BIT = 13;
const NOT_SENT = -1;

/** T.81, B.2.3. */
export function readScanHeader(payload: Uint8Array, frame: JpegHeader): ScanHeader {
  const count = payload[0];
  if (!count || payload.length !== 4 + 2 * count) throw damaged('a scan header has the wrong length');
  const components: ScanComponent[] = [];
  for (let at = 1; at < 1 + 2 * count; at += 2) {
    // Some writers give every component the same id, so each is matched once.
    const index = frame.components.findIndex(
      ({ id }, candidate) => id === payload[at] && !components.some((taken) => taken.index === candidate),
    );
    if (index < 0) throw damaged(`a scan names component ${payload[at]}, which the frame lacks`);
    components.push({ index, dcTable: payload[at + 1] >> 4, acTable: payload[at + 1] & 15 });
  }
  // Some cameras leave these fields zero in sequential files, where they can mean only one thing.
  if (frame.process !== 'progressive') return { components, first: 0, last: 63, highBit: 0, lowBit: 0 };

  const [first, last, bits] = payload.subarray(-3);
  const [highBit, lowBit] = [bits >> 4, bits & 15];
  const isBandLegal = first === 0 ? last === 0 : first <= last && last < 64 && count === 1;
  if (!isBandLegal || lowBit > MAX_LOW_BIT || (highBit > 0 && lowBit !== highBit - 1)) {
    throw damaged(`a progressive scan has Ss=${first} Se=${last} Ah=${highBit} Al=${lowBit}`);
  }
  return { components, first, last, highBit, lowBit };
}

/** Which bits of which coefficients the scans have sent. No bit may come twice or out of order (T.81, G.1.1.1). */
export class Coverage {
  private readonly lowestBits: Int8Array[];

  constructor(componentCount: number) {
    this.lowestBits = Array.from({ length: componentCount }, () => new Int8Array(64).fill(NOT_SENT));
  }

  add({ components, first, last, highBit, lowBit }: ScanHeader): void {
    for (const { index } of components) {
      const band = this.lowestBits[index].subarray(first, last + 1);
      if (band.some((bit) => bit !== (highBit || NOT_SENT)) || (first > 0 && !this.hasBegun(index))) {
        throw damaged('a scan repeats earlier data, or builds on a scan that is missing');
      }
      band.fill(lowBit);
    }
  }

  hasBegun(componentIndex: number): boolean {
    return this.lowestBits[componentIndex][0] !== NOT_SENT;
  }

  /** A progressive file may leave detail out, but every component needs its DC. */
  get isEnough(): boolean {
    return this.lowestBits.every((_, index) => this.hasBegun(index));
  }

  get isComplete(): boolean {
    return this.lowestBits.every((bits) => bits.every((bit) => bit === 0));
  }
}
