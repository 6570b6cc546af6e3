// AVCDecoderConfigurationRecord, and the length-prefixed packets that go with it (ISO/IEC 14496-15).
import { CodecError } from '../../core/errors.js';
import { checkUnitCount } from '../../core/start-code-units.js';

export interface Description {
  /** The size of the length before each NAL unit of a packet. */
  lengthBytes: number;
  parameterSets: Uint8Array[];
}

export function parseDescription(record: Uint8Array): Description {
  const fail = (reason: string): never => {
    throw new CodecError('invalid-data', `description is not an avcC record: ${reason}`);
  };
  if (record[0] !== 1) fail('it does not start with version 1');
  const parameterSets: Uint8Array[] = [];
  let at = 5;
  // Sequence parameter sets, whose count has five bits, and then picture parameter sets.
  for (const countMask of [0x1f, 0xff]) {
    for (let count = record[at++] & countMask; count > 0; count--) {
      const length = (record[at] << 8) | record[at + 1];
      parameterSets.push(record.subarray(at + 2, (at += 2 + length)));
    }
  }
  if (at > record.length) fail('it ends too early');
  return { lengthBytes: (record[4] & 3) + 1, parameterSets };
}

/** A unit whose length runs past the packet's end is given as far as it goes. */
export function splitByLength(packet: Uint8Array, lengthBytes: number): Uint8Array[] {
  const units: Uint8Array[] = [];
  for (let at = 0; at + lengthBytes < packet.length;) {
    const length = packet.subarray(at, (at += lengthBytes)).reduce((value, byte) => 256 * value + byte, 0);
    if (length > 0) checkUnitCount(units.push(packet.subarray(at, (at += length))) - 1);
  }
  return units;
}
