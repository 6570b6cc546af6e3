// CRC-32 as in zlib and PNG, eight bytes a step.

const POLYNOMIAL = 0xedb88320;

/** Entry `256 · k + byte` is the remainder of `byte` followed by `k` zero bytes. */
function buildTable(): Int32Array {
  const table = new Int32Array(8 * 256);
  for (let index = 0; index < table.length; index++) {
    let remainder = index < 256 ? index : table[index - 256];
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
    table[index] = remainder;
  }
  return table;
}

const TABLE = /* @__PURE__ */ buildTable();

export function crc32(bytes: Uint8Array): number {
  let crc = -1;
  let at = 0;
  for (; at + 8 <= bytes.length; at += 8) {
    crc =
      TABLE[1792 + ((crc ^ bytes[at]) & 255)] ^
      TABLE[1536 + (((crc >> 8) ^ bytes[at + 1]) & 255)] ^
      TABLE[1280 + (((crc >> 16) ^ bytes[at + 2]) & 255)] ^
      TABLE[1024 + ((crc >>> 24) ^ bytes[at + 3])] ^
      TABLE[768 + bytes[at + 4]] ^
      TABLE[512 + bytes[at + 5]] ^
      TABLE[256 + bytes[at + 6]] ^
      TABLE[bytes[at + 7]];
  }
  for (; at < bytes.length; at++) crc = TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
