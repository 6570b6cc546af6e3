import { describe, expect, it } from 'vitest';
import { AlarmWatch } from '../../bindings/node/recorder/capture/alarm-watch.js';
import { CameraClock } from '../../bindings/node/recorder/capture/clock.js';
import { Feeder } from '../../bindings/node/recorder/capture/feeder.js';
import { Scenery } from '../../bindings/node/recorder/scenery.js';
import { Random } from '../support/random.js';
import { landscape, paintFrame } from '../support/scenes.js';
import { at, SECOND } from './support.js';

const STEP = 40_000;

describe("a live camera's clock", () => {
  /** Times for frames that arrive after these gaps. */
  function follow(gaps: number[], setClock: (frame: number) => number = () => 0) {
    const clock = new CameraClock();
    let steadyTime = 0;
    clock.start(at(0));
    return gaps.map((waited, frame) => {
      steadyTime += waited;
      const arrival = at(0) + Math.round(steadyTime) + setClock(frame);
      return { arrival, time: clock.next(STEP, { time: arrival, steadyTime, waited }) };
    });
  }

  it('spaces jittery frames evenly', () => {
    const random = new Random(1);
    const delays = Array.from({ length: 501 }, () => random.int(0, 35_000));
    const frames = follow(delays.slice(1).map((delay, frame) => STEP + delay - delays[frame]));
    expect(frames.map(({ time }) => time)).toEqual(frames.map((_, frame) => at(0) + (frame + 1) * STEP));
  });

  it.each([12, 24.99, 25.01, 30])(
    'stays within half a second for an hour of a camera that really gives %d frames/s',
    (rate) => {
      const frames = follow(Array(Math.round(3600 * rate)).fill(SECOND / rate));
      expect(frames.every(({ time, arrival }) => Math.abs(time - arrival) <= 0.501 * SECOND)).toBe(true);
      expect(frames.every(({ time }, frame) => frame === 0 || time > frames[frame - 1].time)).toBe(true);
    },
  );

  it('keeps the rate through a burst, and then comes back to the time of day', () => {
    const frames = follow([...Array(60).fill(100), 5 * STEP, ...Array(39).fill(100), ...Array(500).fill(STEP)]);
    expect(frames[99].time).toBe(at(4));
    expect(frames.at(-1).time - frames.at(-1).arrival).toBe(0.5 * SECOND);
  });

  it('follows a system clock that is set', () => {
    for (const jump of [-3600 * SECOND, 3600 * SECOND]) {
      const { time, arrival } = follow(Array(20).fill(STEP), (frame) => (frame < 10 ? 0 : jump))[10];
      expect(Math.abs(time - arrival)).toBeLessThanOrEqual(0.5 * SECOND);
    }
  });
});

const ALARM = { preRoll: SECOND, postRoll: SECOND, still: 4 * SECOND };

function sightingAt(frame: number, x: number | undefined, isNew = true) {
  const box = x === undefined ? null : { x, y: 10, width: 8, height: 8 };
  return { frame, box, state: box ? 'tracking' : 'searching', confidence: 1, globalMotion: { x: 0, y: 0 }, isNew };
}

describe('an alarm', () => {
  /** As type, frame, type, frame… */
  function alarms(isThere: (frame: number) => boolean, isNew = isThere) {
    const messages = [];
    const watch = new AlarmWatch(ALARM, (message) => messages.push(message.type, message.time / STEP));
    for (let frame = 0; frame < 1000; frame++)
      watch.see(sightingAt(frame, isThere(frame) ? 20 : undefined, isNew(frame)), frame * STEP);
    return messages;
  }

  it('is raised once for a target that blinks, and again for the next', () => {
    const isThere = (frame) => (frame >= 50 && frame < 150 && frame % 20 < 15) || (frame >= 300 && frame < 310);
    expect(alarms(isThere)).toEqual(['alarm', 52, 'alarm-end', 149, 'alarm', 302, 'alarm-end', 309]);
  });

  it('is not raised by a glint, or by scenery', () => {
    expect(alarms((frame) => frame === 50 || frame === 51)).toEqual([]);
    expect(
      alarms(
        () => true,
        (frame) => frame === 50,
      ),
    ).toEqual([]);
  });

  it('ends when a target has stood still for long', () => {
    expect(
      alarms(
        (frame) => frame >= 50,
        (frame) => frame < 60,
      ),
    ).toEqual(['alarm', 52, 'alarm-end', 158]);
  });
});

describe('scenery', () => {
  it.each(['GRAY8', 'GRAY16', 'RGB'])(
    'in %s is told from a target, through noise, a pan and a change of light',
    (format) => {
      const random = new Random(5);
      const scenery = new Scenery(25);
      const verdicts = Array.from({ length: 200 }, (_, time) => {
        const pan = time >> 2;
        const isSpot = (x: number, y: number) => time >= 60 && Math.abs(x - pan - 24) < 3 && Math.abs(y - 14) < 3;
        const paint = (x, y) =>
          (isSpot(x, y) ? 240 : landscape(8 * (x - pan + 64), 8 * y, 0) * (0.4 + time / 1000)) + random.int(0, 8);
        const luma = [...paintFrame(paint, 96, 32, time).data.subarray(0, 96 * 32)];
        const data =
          format === 'GRAY16'
            ? Uint16Array.from(luma, (value) => 7000 + value)
            : Uint8Array.from(format === 'RGB' ? luma.flatMap((value) => [0, value, 0]) : luma);
        const track = { ...sightingAt(time, 20 + pan), globalMotion: { x: time % 4 || !time ? 0 : 1, y: 0 } };
        return scenery.isNew({ format, width: 96, height: 32, data }, track);
      });
      expect(verdicts).toEqual(verdicts.map((_, time) => time >= 60 && time < 150));
    },
  );
});

describe('the feeder', () => {
  const frame = { format: 'GRAY8', width: 1, height: 1, data: new Uint8Array(1) };

  /** With a coder that makes a key frame of every tenth, and answers only when told to. */
  function feederOf(periods, place: (frame: number) => number | undefined = () => undefined, packetBytes = 1) {
    const [replies, messages] = [[], []];
    let count = 0;
    const later = (reply) =>
      new Promise((resolve) => replies.push(() => resolve({ warnings: [], packets: [], ...reply })));
    const coder = {
      get backlog() {
        return replies.length;
      },
      call: () => later({}),
      encode(_frame, timestamp, video) {
        if (video) count = 0;
        const packet = { type: count % 10 ? 'delta' : 'key', timestamp, data: { length: packetBytes } };
        return later({ packets: [packet], stream: {}, sighting: sightingAt(count, place(count++)) });
      },
    };
    const feeder = new Feeder({ periods, timeZone: 'UTC', alarm: ALARM }, coder, (message) => messages.push(message));
    async function answer() {
      for (const reply of replies.splice(0)) reply();
      await Promise.resolve();
    }
    async function run(frames: number, isStuck: (frame: number) => boolean = () => false) {
      for (let index = 0; index < frames; index++) {
        if (!isStuck(index)) await answer();
        await feeder.feed(frame, frame, at(0) + index * STEP, 0);
      }
      await Promise.all([feeder.pause(), answer()]);
      const gops = messages.filter(({ type }) => type === 'gop').map(({ gop }) => gop);
      return {
        gops,
        frames: gops.flatMap(({ packets }) => packets.map(({ timestamp }) => (timestamp - at(0)) / STEP)),
      };
    }
    return { feeder, run, messages };
  }

  const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);
  const allWeek = (mode) => [{ days: range(0, 7), from: 0, to: 1440, mode }];

  it('holds a second of frames for a slow coder, and more at first, counts those it drops, and leaves no hole in time', async () => {
    const { feeder, run } = feederOf(allWeek('always'));
    const { gops, frames } = await run(400, (index) => index % 300 > 20 && index % 300 < 60);
    expect(frames).toEqual([...range(0, 345), ...range(360, 400)]);
    expect(feeder.counts).toEqual({ frames: 400, dropped: 15 });
    expect(gops.flatMap(({ packets }) => packets).reduce((sum, { duration }) => sum + duration, 0)).toBe(16 * SECOND);
  });

  it('drops frames while the disk is behind', async () => {
    const { feeder, run } = feederOf(allWeek('always'), undefined, 2e6);
    expect((await run(100)).frames).toEqual(range(0, 21));
    expect(feeder.counts.dropped).toBe(79);
  });

  it('on alarm only, keeps whole GOPs from the pre-roll to the post-roll', async () => {
    const { run, messages } = feederOf(allWeek('alarm'), (index) => (index >= 100 && index < 120 ? index : undefined));
    expect((await run(300)).frames).toEqual(range(70, 150));
    expect(messages.find(({ type }) => type === 'alarm')).toMatchObject({ time: at(102 / 25), from: at(77 / 25) });
    expect(messages.map(({ type }) => type).join(' ')).toMatch(/^alarm (gop ){8}alarm-end break/);
  });

  it('starts and stops with the timetable, to the frame', async () => {
    const { gops, frames } = await feederOf([{ days: [6], from: 14 * 60, to: 14 * 60 + 1, mode: 'always' }]).run(1600);
    expect(frames).toEqual(range(50, 1550));
    expect([gops[0].time, gops.at(-1).end]).toEqual([at(2), at(62)]);
  });
});
