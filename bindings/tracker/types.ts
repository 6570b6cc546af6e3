/** In pixels, from the picture's top left corner. The values may have fractions. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** In pixels, to the right and down. */
export interface Vector {
  x: number;
  y: number;
}

export const STATES = ['searching', 'tracking', 'coasting', 'lost'] as const;

/** What the tracker makes of one frame. */
export interface Track {
  /** Counts from 0. */
  frame: number;
  /** Clipped to the picture. Null while `searching` or `lost`. */
  box: Box | null;
  /** `searching`: no target yet. `coasting`: the target has just been hidden, and the box is where it should be. */
  state: (typeof STATES)[number];
  /** From 0 to 1: how much the box's contents look like the target. 0 without a box. */
  confidence: number;
  /** The tracking error: from the picture's centre to the box's. */
  error: Vector | null;
  /** How far the scene has moved in the picture since the frame before. */
  globalMotion: Vector;
}

export interface TrackerOptions {
  /** In pixels, up to 8192×4320. */
  width: number;
  height: number;
  /** The target in the first frame. Default: the tracker finds one. */
  box?: Box;
  /** The tracker's compiled `.wasm`, where compiling at run time is forbidden. */
  module?: WebAssembly.Module;
}

/** Options for one frame. */
export interface TrackOptions {
  /** Names the target in this frame, in place of the one being followed. */
  box?: Box;
}
