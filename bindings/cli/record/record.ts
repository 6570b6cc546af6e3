// `fieldcodec record`: events go to standard output for programs, and troubles to standard error for people.
import { CodecError } from '../../core/errors.js';
import { statOf } from '../../node/paths.js';
import type { ChannelContext } from '../../node/recorder/channel.js';
import type { RecorderEvent } from '../../node/recorder/messages.js';
import { Recorder } from '../../node/recorder/recorder.js';
import { Interruption } from '../interruption.js';
import { usageError } from '../program.js';
import { print, printEvent, say, warn } from '../terminal.js';
import { formatFrames } from '../units.js';
import type { RecordFlags } from './commands.js';
import { type Config, loadConfig } from './config.js';

function planOf({ folder, quota, segment, key, cameras }: Config): RecorderEvent {
  const plans = cameras.map(({ name, coding, alarm }) => ({
    name,
    codec: coding.codec,
    ...coding.flags,
    alarm: alarm !== undefined,
  }));
  return { event: 'plan', folder, quota, segment: segment / 1e6, encrypted: key !== undefined, cameras: plans };
}

function show(line: RecorderEvent): void {
  printEvent(line);
  const { event, camera, reason, retry, message } = line as Record<string, string | undefined>;
  const subject = camera === undefined ? '' : `${camera}: `;
  if (event === 'down') say(`${subject}${reason}${retry ? `; trying again in ${retry} s` : ''}`);
  if (event === 'write-failed') say(`${subject}${reason}; trying again with each GOP`);
  if (event === 'dropped') warn(`${subject}frames are being dropped; the coder or the disk cannot keep up`);
  if (event === 'warning') warn(`${subject}${message}`);
}

function checkInputs({ cameras }: Config, path: string): void {
  for (const { source, field } of cameras) {
    if (!('path' in source) || /^-$|%/.test(source.path) || statOf(source.path)) continue;
    throw usageError(`${path}: ${field}.input names ${source.path}, which does not exist`);
  }
}

/** Throws if footage was lost to anything but overload. */
function checkOutcome({ channels }: Recorder, { cameras }: Config): void {
  const problems = channels.flatMap(({ camera, state, counts }, index) => {
    const field = `${cameras[index].field}.${'path' in camera.source ? 'input' : 'command'}`;
    if (state === 'absent') return `${camera.name} was never found; check ${field}`;
    if (state === 'failed') return `${camera.name} failed after ${formatFrames(counts.recorded)}`;
    if (counts.unwritten > 0) return `${formatFrames(counts.unwritten)} of ${camera.name} could not be written`;
    const hasNothing = (camera.alarm ? counts.frames : counts.recorded) === 0 && counts.restarts > 0;
    return hasNothing ? `nothing of ${camera.name} was recorded` : [];
  });
  if (problems.length > 0) throw new CodecError('io', problems.join('; '));
}

export async function record(path: string, flags: RecordFlags, scripts: ChannelContext['scripts']): Promise<void> {
  const config = await loadConfig(path);
  if (flags.check) {
    checkInputs(config, path);
    return print(JSON.stringify(planOf(config)));
  }
  const recorder = await Recorder.open(config, scripts, show);
  new Interruption(() => recorder.stop());
  process.on('exit', () => recorder.channels.forEach((channel) => channel.killCommand()));
  show(planOf(config));
  await recorder.run(flags.duration);
  checkOutcome(recorder, config);
}
