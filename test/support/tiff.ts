// Writes small uncompressed TIFF files in layouts that FFmpeg does not write.

export interface TiffPage {
  width: number;
  height: number;
  bits: number;
  channels: number;
  /** Interleaved. */
  samples: number[];
  planar?: boolean;
  predicted?: boolean;
  tile?: [number, number];
  rowsPerStrip?: number;
  /** Added to the directory, or in place of what is there. */
  tags?: Record<number, number[]>;
}

function packRow(row: number[], bits: number, littleEndian: boolean) {
  const text = row.map((sample) => sample.toString(2).padStart(bits, '0')).join('');
  const bytes = Buffer.from(text.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
  return bits === 16 && littleEndian ? bytes.swap16() : bytes;
}

function blocksOf(page: TiffPage, littleEndian: boolean) {
  const { width, height, bits, channels, samples, tile } = page;
  const [blockWidth, blockHeight] = tile ?? [width, page.rowsPerStrip ?? height];
  const range = (length: number, start = 0) => Array.from({ length }, (_, index) => start + index);
  const sample = (x, y, channel) => (x < width && y < height ? samples[(y * width + x) * channels + channel] : 0);
  const blocks = [];
  for (const group of page.planar ? range(channels).map((channel) => [channel]) : [range(channels)]) {
    for (let top = 0; top < height; top += blockHeight) {
      for (let left = 0; left < width; left += blockWidth) {
        const stored = (x, y, c) =>
          (sample(x, y, c) - (page.predicted && x > left ? sample(x - 1, y, c) : 0)) & (2 ** bits - 1);
        const rows = range(tile ? blockHeight : Math.min(blockHeight, height - top), top).map((y) =>
          packRow(
            range(blockWidth, left).flatMap((x) => group.map((c) => stored(x, y, c))),
            bits,
            littleEndian,
          ),
        );
        blocks.push(Buffer.concat(rows));
      }
    }
  }
  return blocks;
}

export function tiffFile(pages: TiffPage[], littleEndian = true) {
  const file = Buffer.alloc(1 << 18);
  let end = file.write(littleEndian ? 'II' : 'MM');
  const putAt = (at: number, value: number, bytes: number) =>
    file[littleEndian ? 'writeUIntLE' : 'writeUIntBE'](value, at, bytes);
  const put = (value: number, bytes: number) => (end = putAt(end, value, bytes)) - bytes;
  put(42, 2);
  let link = put(0, 4);
  for (const page of pages) {
    const blocks = blocksOf(page, littleEndian);
    const offsets = blocks.map((block) => (end += block.copy(file, end)) - block.length);
    const counts = blocks.map((block) => block.length);
    const layout = page.tile
      ? { 322: [page.tile[0]], 323: [page.tile[1]], 324: offsets, 325: counts }
      : { 273: offsets, 278: [page.rowsPerStrip ?? page.height], 279: counts };
    const tags = Object.entries({
      ...{ 256: [page.width], 257: [page.height], 258: Array(page.channels).fill(page.bits), 259: [1] },
      ...{
        262: [page.channels > 2 ? 2 : 1],
        277: [page.channels],
        284: [page.planar ? 2 : 1],
        317: [page.predicted ? 2 : 1],
      },
      ...layout,
      ...page.tags,
    });
    const fields = tags.map(([, values]) =>
      values.length === 1 ? values[0] : values.map((value) => put(value, 4))[0],
    );
    putAt(link, put(tags.length, 2), 4);
    tags.forEach(([tag, values], index) => [
      put(Number(tag), 2),
      put(4, 2),
      put(values.length, 4),
      put(fields[index], 4),
    ]);
    link = put(0, 4);
  }
  return file.subarray(0, end);
}
