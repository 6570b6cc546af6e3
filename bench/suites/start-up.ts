// From `import` to the first packet, in a new process each time.
import { execFileSync, execSync } from 'node:child_process';
import { projectRoot } from '../../test/support/environment.js';
import { race } from '../support/measure.js';
import { printTable } from '../support/table.js';

const FRAME = `
  const [width, height] = [640, 360];
  const data = new Uint8Array(1.5 * width * height).map((_, index) => (index % width) ^ (index / width));
  const frame = { format: 'I420', width, height, data };`;

const video = (subpath: string, name: string, options: string): string => `
  const encoder = await (await import('fieldcodec/${subpath}')).${name}.create({ width, height, ${options} });
  await encoder.encode(frame);
  await encoder.flush();`;

const FFMPEG = `
  const require = (await import('node:module')).createRequire(process.cwd() + '/');
  Object.assign(globalThis, { self: globalThis, location: { href: 'file:///' } });
  const core = await require('@ffmpeg/core')({ wasmBinary: require('node:fs').readFileSync(require.resolve('@ffmpeg/core/wasm')) });
  core.FS.writeFile('in', data);
  core.exec(...'-v error -f rawvideo -s 640x360 -i in -c:v libx264 -preset veryfast -f h264 out'.split(' '));
  core.FS.readFile('out');`;

const CASES = {
  'H.264 `balanced`': video('h264', 'H264Encoder', 'threads: 1'),
  'H.264 `balanced`, two threads': video('h264', 'H264Encoder', 'threads: 2'),
  'H.264 `fastest`': video('h264', 'H264Encoder', "preset: 'fastest', threads: 1"),
  'MPEG-4': video('mpeg4', 'Mpeg4Encoder', 'threads: 1'),
  JPEG: "await (await import('fieldcodec/jpeg')).encodeJpeg(frame);",
  Wavelet: "await (await import('fieldcodec/wavelet')).encodeWavelet(frame, { bpp: 0.5 });",
  'x264 veryfast, `@ffmpeg/core`': FFMPEG,
};

function millisecondsOf(code: string): number {
  const program = `${FRAME} const start = performance.now(); ${code} console.log(performance.now() - start); process.exit();`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', program], { cwd: projectRoot }));
}

export default async function run(): Promise<void> {
  execSync('npm run build', { cwd: projectRoot });
  const times = await race(Object.values(CASES).map((code) => async () => millisecondsOf(code)));
  printTable(
    ['One 640×360 frame', 'ms', 'Times quicker than `@ffmpeg/core`'],
    Object.keys(CASES).map((name, index) => [name, times[index].toFixed(0), (times.at(-1) / times[index]).toFixed(1)]),
  );
}
