import { expect, it } from 'vitest';
import { expectFailure, workspace } from '../support/cli.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { HEIGHT, render, SCENES, truthOf, WIDTH } from '../tracker/scenes.js';

const scene = { ...SCENES['a spot over terrain, under a pan'], frames: 12 };
const video = Buffer.concat([
  Buffer.from(`YUV4MPEG2 W${WIDTH} H${HEIGHT} F25:1 Cmono\n`),
  ...render(scene).flatMap(({ data }) => [Buffer.from('FRAME\n'), Buffer.from(data.buffer)]),
]);
const boxes = Array.from({ length: scene.frames }, (_, time) => Object.values(truthOf(scene, time)));
const files = { 'in.y4m': video, 'boxes.csv': `\ufeffx,y,w,h\r\n${boxes.join('\r\n')}` };
const parseLines = (text: Buffer) =>
  text
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

it('prints a line for each frame, and draws the box', async () => {
  const { run, read } = workspace(files);
  const { status, stdout, stderr } = run('track - --init 144,116.0,12,8 --overlay seen.mp4', video);
  expect([status, stderr]).toEqual([0, '']);
  const lines = parseLines(stdout);
  expect(lines).toHaveLength(12);
  expect(lines[0]).toEqual({
    frame: 0,
    box: [144, 116, 12, 8],
    state: 'tracking',
    confidence: 1,
    error: [-10, -8],
    globalMotion: [0, 0],
  });
  expect(lines[11].box[0]).toBeCloseTo(boxes[11][0], 0);
  const { output } = await ffmpegWasm('-i in.mp4 -frames 1 -pix_fmt rgb24 -f rawvideo out'.split(' '), {
    'in.mp4': read('seen.mp4'),
  });
  const greenness = (x: number, y: number) => output[3 * (y * WIDTH + x) + 1] - output[3 * (y * WIDTH + x)];
  expect(greenness(150, 112)).toBeGreaterThan(100);
  expect(greenness(150, 120)).toBeLessThan(30);
});

it.each(['mp4 --bitrate 100k', 'avi --bitrate 100k', 'mjpeg --ratio 30', 'fcw --ratio 60'])(
  'sharpens the target in .%s',
  (output) => {
    const { json } = workspace(files);
    const [plain, auto, listed] = ['', ' --roi auto --init 144,116,12,8', ' --roi boxes.csv'].map((roi) => {
      json(`encode in.y4m -o out.${output}${roi}`);
      return json(`compare in.y4m out.${output.split(' ')[0]} --roi boxes.csv`).planes.y.psnr;
    });
    expect(Math.min(auto, listed)).toBeGreaterThan(plain + 3);
  },
);

it("takes track's lines as boxes, and info gives them back in the same form", () => {
  const { run, read, json } = workspace(files);
  run('track in.y4m -o found.jsonl');
  json('encode in.y4m -o a.avi --roi found.jsonl --roi-strength 0.9');
  const carried = parseLines(run('info a.avi --boxes').stdout);
  const corner = ({ frame, box }) => [frame, box && box.slice(0, 2).map(Math.floor)];
  expect(carried.map(corner)).toEqual(parseLines(read('found.jsonl')).map(corner));
  expect([carried[0].box, carried[11].strength]).toEqual([null, 0.9]);
  expect(run('info a.avi').stdout.toString()).toMatch(/^regions +\d+ in \d+ frames/m);
});

it('warns of boxes that run out or lie outside, and refuses what it cannot use', () => {
  const { run, list } = workspace({ ...files, 'short.txt': '1 1 9 9\n900 1 9 9', 'bad.txt': '1 1 9 9\n1 1 9' });
  expect(run('encode in.y4m -o a.m4v --roi short.txt').stderr).toMatch(
    /boxes outside the 320×256.*\n.*ends after 2 frames/,
  );
  expectFailure(run('encode in.y4m -o b.m4v --roi bad.txt'), 1, /bad.txt: line 2: it has 3 values/);
  expectFailure(run('encode in.y4m -o b.m4v --roi absent.txt'), 1, /cannot read the boxes in absent.txt/);
  expectFailure(run('encode in.y4m -o b.m4v --roi 1,2,3'), 2, /x,y,width,height/);
  expectFailure(run('encode in.y4m -o b.m4v --init 1,2,3,4'), 2, /--init needs --roi auto/);
  expectFailure(run('encode in.y4m -o short.txt --codec mpeg4 --roi short.txt'), 2, /also the input/);
  expectFailure(run('track in.y4m --init 400,2,3,4'), 2, /outside the 320×256 picture/);
  expectFailure(run('track in.y4m --overlay seen.gif'), 2, /must end in/);
  expect(list()).not.toContain('b.m4v');
});
