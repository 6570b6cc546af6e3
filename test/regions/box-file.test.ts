import { expect, it } from 'vitest';
import { parseBoxFile } from '../../bindings/formats/box-file.js';

function parse(text: string | Uint8Array, warnings: string[] = []) {
  const { regions, frames } = parseBoxFile(Buffer.from(text), (message) => warnings.push(message));
  return Array.from({ length: frames }, (_, frame) => (regions.get(frame) ?? []).map(Object.values));
}

const EXPECTED = [[[10.5, 20, 30, 40]], [], [[-3, 4, 5.25, 6]]];
const PLAIN = '10.5 20 30 40\n0 0 0 0\n-3 4 5.25 6\n';

it.each<[string, string | Uint8Array]>([
  ['spaces', PLAIN],
  ['tabs, and no last line end', PLAIN.replaceAll(' ', '\t').trim()],
  ['commas, a mark and CRLF', `\ufeff${PLAIN.replaceAll(' ', ',').replaceAll('\n', '\r\n')}`],
  ['CR and blank lines', `\r${PLAIN.replaceAll('\n', '\r\r')}`],
  ['aligned columns', '  10.5   20  30    40\n   0  0  0  0\n  -3 \t4   5.25   6  \n'],
  ['semicolons and decimal commas', 'sep=;\nx;y;w;h\n10,5;20;30;40\nNaN;NaN;NaN;NaN\n-3;4;5,25;6\n;;;\n'],
  ['spaces and decimal commas', PLAIN.replaceAll('.', ',')],
  ['quotes', '"x","y","width","height"\n"10,5","20","30","40"\n"-1","-1","-1","-1"\n"\u22123","4","5,25","6"'],
  ['a title and comments', `Drone, run 2\n# made by a tracker\n# x y w h\n${PLAIN}`],
  ['a header of unknown words', `links oben breite höhe\n${PLAIN}`],
  ["NumPy's exponents", '1.05e+01 2.0e+01 3e1 4e1\nnan nan nan nan\n-3.0e+00 4 5.25 6'],
  ['brackets', '[10.5, 20, 30, 40],\n[0, 0, 0, 0],\n(-3, 4, 5.25, 6)'],
  ['reordered and extra columns', ',label,H,W,Y (px),X (px)\n0,a,40,30,20,10.5\n1,b,,,,\n2,"c, d",6,5.25,4,-3'],
  ['frame numbers and corners', 'frame,x1,y1,x2,y2\n2,-3,4,2.25,10\n0,10.5,20,40.5,60'],
  ['corners counted from 0', 'x0 y0 x1 y1\n10.5 20 40.5 60\n0 0 0 0\n-3 4 2.25 10'],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le').swap16()],
  [
    'JSON lines',
    '{"frame":0,"box":[10.5,20,30,40],"state":"tracking"}\n{"box":null}\n{"box":{"x":-3,"y":4,"width":5.25,"height":6}}',
  ],
])('reads %s', (_name, text) => expect(parse(text)).toEqual(EXPECTED));

it('takes several boxes for a frame, each with a strength', () => {
  expect(parse('frame x y w h strength\n1 1 2 3 4 0.9\n1 5 6 7 8 0')).toEqual([
    [],
    [
      [1, 2, 3, 4, 0.9],
      [5, 6, 7, 8, 0],
    ],
  ]);
});

it('warns that a row of empty cells counts as a frame', () => {
  const warnings = [];
  expect(parse('10.5,20,30,40\n,,,\n-3,4,5.25,6', warnings)).toEqual(EXPECTED);
  expect(warnings).toEqual([expect.stringMatching(/^line 2 has only empty cells/)]);
});

it.each([
  ['1 2 3 4\n1 2 3', /^line 2: it has 3 values/],
  ['0,1,2,3,4', /^line 1: it has 5 values.*header/],
  ['1 2 3 4\n1 2 wide 4', /^line 2: width is "wide"/],
  ['#DIV/0!,2,3,4\n1,2,3,4', /^line 1: x is "#DIV/],
  ['1 2 -3 4', /negative/],
  ['1 2 1e99 4', /too large/],
  ['x,y,w,h\n1,,3,4', /^line 2: it lacks/],
  ['{"frame":0.5,"box":null}', /frame is 0.5/],
  ['{"frame":0}', /"box" must be/],
  ['{"box":[1,2,3,4],"strength":2}', /strength is 2/],
  ['{"box":[1,2', /JSON/],
  ['x y w h\n', /no boxes/],
  ['RIFF\0\0\0\0', /not a text file/],
])('refuses %j', (text, message) => expect(() => parse(text)).toThrow(message));
