// npm start [-- FILE [flags of encode]]: encodes a generated scene, or FILE, to MP4 and says how it went.
import { existsSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { checkVideoSize } from '../core/limits.js';
import type { Input } from '../node/input.js';
import { isStandardInput } from '../node/paths.js';
import { addEncodeFlags, type EncodePlan, planEncode } from './encode-plan.js';
import { encodeAndReport, encodeInput, needsOf } from './encode.js';
import { withInputs } from './input-flags.js';
import { createProgram, runProgram } from './program.js';
import { movingScene } from './scene.js';
import { print, printable } from './terminal.js';
import { formatBitrate, formatBytes, formatDecibels, formatFrames, formatSpeed } from './units.js';

const SCENE = { width: 1280, height: 720, frames: 150 };

function sceneInput({ flags }: EncodePlan): Input {
  const { width, height } = flags.size ?? SCENE;
  const [evenWidth, evenHeight] = [width + (width % 2), height + (height % 2)];
  checkVideoSize(evenWidth, evenHeight);
  const { info, read } = movingScene(evenWidth, evenHeight, flags.frames ?? SCENE.frames);
  return {
    name: 'a generated scene',
    type: 'raw',
    info: { ...info, frameRate: flags.fps ?? info.frameRate },
    live: false,
    identities: new Set(),
    // Ctrl-C is heard only between turns of the event loop.
    read: () => setImmediate().then(() => read()),
    close: () => undefined,
  };
}

/** Nobody asked for this name, so it must not replace anything. */
function freeName(stem: string): string {
  let name = `${stem}.fieldcodec.mp4`;
  for (let copy = 2; existsSync(name); copy++) name = `${stem}-${copy}.fieldcodec.mp4`;
  return name;
}

async function demonstrate(input: Input, plan: EncodePlan): Promise<void> {
  if (plan.flags.json || plan.usesStandardOutput) return encodeAndReport(input, plan);
  const result = await encodeInput(input, plan);
  if (!result?.quality) return;
  const { frames, bytes, bitrate, encoderSeconds, quality, failure } = result;
  const planes = Object.entries(quality.planes).map(
    ([name, { psnr }]) => `${name.toUpperCase()} ${formatDecibels(psnr)}`,
  );
  const lines = [
    `Input   ${input.name}: ${input.info.width}×${input.info.height}, ${formatFrames(frames)}`,
    `Output  ${resolve(plan.output.path)}`,
    `Size    ${formatBytes(bytes)}, ${formatBitrate(bitrate)}`,
    `PSNR    ${formatDecibels(quality.psnr)} dB (${planes.join(', ')})`,
    `Speed   ${formatSpeed(frames / encoderSeconds)} in the encoder`,
  ];
  await print(lines.map(printable).join('\n'));
  if (failure) throw failure;
}

// npm runs scripts in the package's folder; names are meant from where they were typed.
process.chdir(process.env.INIT_CWD ?? '.');
const program = createProgram('npm start --').argument('[input]', 'default: a generated scene');
addEncodeFlags(program);
program.action(async (path: string | undefined) => {
  const stem = path === undefined ? 'scene' : isStandardInput(path) ? 'input' : parse(path).name;
  program.setOptionValue('output', program.getOptionValue('output') ?? freeName(stem)).setOptionValue('psnr', true);
  const plan = planEncode(program);
  if (path === undefined) return demonstrate(sceneInput(plan), plan);
  const purpose = { ...needsOf(plan), pipeCommand: () => 'npm start -- -' };
  await withInputs([path], plan.flags, purpose, ([input]) => demonstrate(input, plan));
});
await runProgram(program);
