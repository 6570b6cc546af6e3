// Writes sequential JPEG files from given coefficients, for the kinds that no installed encoder makes.
import { ZIGZAG } from '../../../bindings/jpeg/standard-tables.js';
import { join, segment } from './support.js';

export interface PlainPicture {
  width: number;
  height: number;
  precision?: number;
  /** Horizontal and vertical factors of each component. */
  sampling?: [number, number][];
  step?: number;
  /** Every Huffman code is a symbol's own value, written in this many bits (9 to 16). */
  codeBits?: number;
  /** A block's quantised coefficients, row by row; missing ones are zero. */
  blockAt(component: number, x: number, y: number): ArrayLike<number>;
}

export function writePlainJpeg(picture: PlainPicture) {
  const { width, height, precision = 8, sampling = [[1, 1]], step = 1, codeBits = 9 } = picture;
  let bits = '';
  const put = (run: number, value: number) => {
    const size = 32 - Math.clz32(Math.abs(value));
    bits += (16 * run + size).toString(2).padStart(codeBits, '0');
    if (size) bits += (value < 0 ? value + 2 ** size - 1 : value).toString(2).padStart(size, '0');
  };
  const predictors = sampling.map(() => 0);
  const putBlock = (component: number, x: number, y: number) => {
    const block = picture.blockAt(component, x, y);
    put(0, block[0] - predictors[component]);
    predictors[component] = block[0];
    let run = -1;
    for (const index of ZIGZAG) {
      if (index === 0 || !block[index]) run++;
      else {
        for (; run > 15; run -= 16) put(15, 0);
        put(run, block[index]);
        run = 0;
      }
    }
    if (run > 0) put(0, 0);
  };

  const [mcuWidth, mcuHeight] = [0, 1].map((axis) => 8 * Math.max(...sampling.map((factors) => factors[axis])));
  for (let y = 0; y * mcuHeight < height; y++) {
    for (let x = 0; x * mcuWidth < width; x++) {
      sampling.forEach(([h, v], component) => {
        for (let n = 0; n < h * v; n++) putBlock(component, x * h + (n % h), y * v + Math.floor(n / h));
      });
    }
  }
  const data = bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '1'), 2));

  const table = (id: number, symbols: number) => [
    id,
    ...Array.from({ length: 16 }, (_, index) => (index + 1 === codeBits ? symbols : 0)),
    ...Array(symbols).keys(),
  ];
  const size = [height >> 8, height & 255, width >> 8, width & 255];
  return join(
    [0xff, 0xd8],
    segment(0xdb, [0x10, ...ZIGZAG.flatMap(() => [step >> 8, step & 255])]),
    segment(0xc1, [precision, ...size, sampling.length, ...sampling.flatMap(([h, v], id) => [id, 16 * h + v, 0])]),
    segment(0xc4, [...table(0x00, 16), ...table(0x10, 255)]),
    segment(0xda, [sampling.length, ...sampling.flatMap((_, id) => [id, 0]), 0, 63, 0]),
    data.flatMap((byte) => (byte === 0xff ? [0xff, 0] : byte)),
    [0xff, 0xd9],
  );
}
