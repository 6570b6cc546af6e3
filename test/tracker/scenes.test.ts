import { describe, expect, it } from 'vitest';
import { EMPTY, render, RETURNS, type Scene, SCENES, sky, truthOf } from './scenes.js';
import { centreDistance, overlap, precision, trackAll } from './support.js';

const truthsOf = (scene: Scene) => Array.from({ length: scene.frames }, (_, time) => truthOf(scene, time));

it.each(Object.entries<Scene>(SCENES))('follows and finds %s', async (_name, scene) => {
  const [frames, truth] = [render(scene), truthsOf(scene)];
  const given = await trackAll(frames, truth[0]);
  expect(precision(given, truth, 4)).toBeGreaterThanOrEqual(scene.wall ? 0.9 : 1);
  const lastOverlaps = given.slice(-10).map(({ frame, box }) => overlap(box, truth[frame]));
  expect(lastOverlaps.reduce((sum, value) => sum + value) / 10).toBeGreaterThan(0.7);
  const found = await trackAll(frames);
  expect(precision(found.slice(6), truth.slice(6), 10)).toBeGreaterThanOrEqual(scene.wall ? 0.9 : 1);

  if (!scene.camera) return;
  const errors = given.slice(1).map(({ globalMotion: { x, y } }, time) => {
    const [before, now] = [scene.camera(time), scene.camera(time + 1)];
    return Math.hypot(x - before[0] + now[0], y - before[1] + now[1]);
  });
  expect(Math.max(...errors)).toBeLessThan(0.35);
});

describe.each(Object.entries<Scene>(RETURNS))('when a %s leaves and returns', (_name, scene) => {
  it.each(['given', 'found'])('says that the %s target is lost, and finds it again', async (start) => {
    const truth = truthsOf(scene);
    const tracks = await trackAll(render(scene), start === 'given' ? truth[0] : undefined);
    expect(tracks[24].state).toBe('tracking');
    expect(tracks[25].state).toBe('coasting');
    expect(tracks[25].confidence).toBeLessThan(tracks[24].confidence / 2);
    for (const track of tracks.slice(33, 55)) expect(track).toMatchObject({ state: 'lost', box: null, error: null });
    for (const { frame, box } of tracks.slice(62)) expect(centreDistance(box, truth[frame])).toBeLessThan(6);
  });
});

it.each(Object.entries<Scene>(EMPTY))('finds nothing in %s', async (_name, scene) => {
  expect((await trackAll(render(scene))).filter(({ box }) => box)).toEqual([]);
});

it('keeps to a named target that changes its looks and its shape at once', async () => {
  const scene: Scene = {
    frames: 50,
    ground: sky,
    path: (time) => [100 + 0.5 * time, 40 + 2 * time + (time < 20 ? 0 : 2 * (time - 20))],
    size: (time) => (time < 20 ? [8, 18] : [12, 3]),
    contrast: (time) => (time < 20 ? undefined : 20),
  };
  const truth = truthsOf(scene);
  const tracks = await trackAll(render(scene), truth[0]);
  expect(precision(tracks.slice(28), truth.slice(28), 4)).toBe(1);
});
