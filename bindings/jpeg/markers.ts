/** The byte that follows 0xFF in each marker (ITU-T T.81, table B.1). */
export const Marker = {
  /** Baseline. */
  SOF0: 0xc0,
  /** Extended sequential, Huffman-coded. */
  SOF1: 0xc1,
  /** Progressive, Huffman-coded. */
  SOF2: 0xc2,
  DHT: 0xc4,
  RST0: 0xd0,
  RST7: 0xd7,
  SOI: 0xd8,
  EOI: 0xd9,
  SOS: 0xda,
  DQT: 0xdb,
  DNL: 0xdc,
  DRI: 0xdd,
  /** JFIF. */
  APP0: 0xe0,
  /** EXIF. */
  APP1: 0xe1,
  /** Sensor counts. */
  APP9: 0xe9,
  /** Adobe. */
  APP14: 0xee,
  COM: 0xfe,
} as const;
