// Where the subbands of one field lie. Every coefficient has an index, and each map below is addressed by it.
//
//   index 0 ┌───────────────────────────────────────┐
//           │ low band of each component            │  ┐
//           │ level 6: HL, LH, HH of each component │  │ nodes with children
//           │ … level 2                             │  ┘
// leafStart ├───────────────────────────────────────┤
//           │ level 1                               │    leaves
//  codedEnd ├───────────────────────────────────────┤
//           │ low bands of levels 1 to 5            │    only the transform uses these
//           └───────────────────────────────────────┘
//
// A band starts at a multiple of 64 and has a gutter of two nodes all round, so neighbours need no bounds checks.
import { fence, FENCE_BYTES, removeFences } from '../common/arena';
import { isEncoding } from './range-coder';

export const LEVELS = 6;
const MAX_COMPONENTS = 4;
/** Nodes whose flags share one 64-bit word. */
export const GROUP: u32 = 64;

/** Bit 0 of an orientation is set for high-pass columns, bit 1 for high-pass rows. */
export const LL = 0;
export const HL = 1;
export const LH = 2;
export const HH = 3;

/** The four bands of a level share one grid of nodes. A node past `width` or `height` has no coefficient. */
@unmanaged
export class Band {
  start: u32;
  pitch: u32;
  columns: u32;
  rows: u32;
  width: u32;
  height: u32;
  component: i32;
  level: i32;
  orientation: i32;
  /** log₂ of the frame's pixels that a node spans. */
  shiftX: i32;
  shiftY: i32;
  /** The band of the same orientation one level finer. Level 1 and low bands have none. */
  child: Band | null;
  parent: Band | null;
  /** 2⁴² / pitch, rounded up. */
  inversePitch: u64;
  /** 9/7: quantiser steps in one unit of a coefficient. */
  weight: f32;
  /** 5/3: planes that the magnitudes are moved up by. The planes below are zero, and are not coded. */
  floor: i32;
  /** Whether a coder has reached any of its nodes. */
  awake: bool;
  /** PSWTC's models and stamps for this band. */
  testModels: usize;
  signModels: usize;
  stamps: usize;
  /** Decoding 9/7: what a positive coefficient adds to its neighbours, and a 32nd of a step. Four make a vector. */
  leanLeft: f32;
  step: f32;
  leanRight: f32;
  spareLane: f32;
  leanDown: f32;


  @inline get end(): u32 {
    return this.start + this.rows * this.pitch;
  }
}

const BAND_BYTES: usize = 128;

export let componentCount = 0;
export let reversible = false;
export let codedBandCount = 0;
export let leafStart: u32 = 0;
export let codedEnd: u32 = 0;
/** Nodes in the coded bands, gutters left out. */
export let nodeCount: u32 = 0;
/** 32 bits an index: a float (9/7) or an integer (5/3); once quantised, sign and magnitude. */
export let values: usize = 0;

let bands: usize = 0;
/** For each group of coded nodes, its band's number. */
let groupBands: usize = 0;
let nextIndex: u32 = 0;
/** Wider than an address, so that the caller can tell when a picture does not fit. */
let arenaEnd: u64 = 0;

/** Sets memory aside. Nothing may be written there until the caller has made it exist. */
export function allocate(bytes: u64): usize {
  const address = <usize>arenaEnd;
  arenaEnd += (bytes + 63) & ~63;
  fence(<usize>arenaEnd);
  arenaEnd += FENCE_BYTES;
  return address;
}

/** A coder's memory of each node. A decoder is done with it before it fills the bands, so there it borrows theirs. */
export function allocateNodeStates<Side>(bytesEach: u32): usize {
  return isEncoding<Side>() ? allocate(<u64>codedEnd * bytesEach) : values;
}

/** The bytes laid out so far. */
export function layoutBytes(): f64 {
  return <f64>(arenaEnd - bands);
}

/** Coded bands are numbered in coding order. */
@inline
export function bandNumbered(number: i32): Band {
  return changetype<Band>(bands + <usize>number * BAND_BYTES);
}

export function bandAt(component: i32, level: i32, orientation: i32): Band {
  const place = (LEVELS - level) * componentCount + component;
  if (orientation != LL) return bandNumbered(componentCount + 3 * place + orientation - 1);
  return bandNumbered(level == LEVELS ? component : codedBandCount - componentCount + place);
}


@inline
export function bandOf(index: u32): Band {
  return bandNumbered(load<u8>(groupBands + index / GROUP));
}


@inline
export function valueAt(index: u32): usize {
  return values + ((<usize>index) << 2);
}


@inline
export function rowOf(band: Band, y: u32): usize {
  return valueAt(band.start + y * band.pitch);
}

/** Exact, because a band has fewer than 2²⁶ indexes and a pitch below 2¹⁶. */
@inline
export function rowOfNode(band: Band, index: u32): u32 {
  return <u32>((<u64>(index - band.start) * band.inversePitch) >> 42);
}

/** A length after `times` halvings, each rounded up. */
@inline
export function halved(length: u32, times: i32): u32 {
  return (length + (1 << times) - 1) >> times;
}

/** Begins a layout at `base`, where 16 KB must exist. `describeComponent` and `placeBands` follow. */
export function startLayout(base: usize, components: i32, isReversible: bool): void {
  removeFences();
  arenaEnd = base;
  componentCount = components;
  reversible = isReversible;
  codedBandCount = components * (1 + 3 * LEVELS);
  bands = allocate(MAX_COMPONENTS * 4 * LEVELS * BAND_BYTES);
}

export function describeComponent(component: i32, width: u32, height: u32, shiftX: i32, shiftY: i32): void {
  for (let level = 1; level <= LEVELS; level++) {
    for (let orientation = LL; orientation <= HH; orientation++) {
      const band = bandAt(component, level, orientation);
      band.columns = halved(width, 1);
      band.rows = halved(height, 1);
      band.width = orientation & HL ? width >> 1 : band.columns;
      band.height = orientation & LH ? height >> 1 : band.rows;
      band.pitch = (band.columns + 2 + 7) & ~7;
      band.inversePitch = ((<u64>1) << 42) / band.pitch + 1;
      band.component = component;
      band.level = level;
      band.shiftX = shiftX + level;
      band.shiftY = shiftY + level;
      band.orientation = orientation;
      band.child = orientation != LL && level > 1 ? bandAt(component, level - 1, orientation) : null;
      band.parent = orientation != LL && level < LEVELS ? bandAt(component, level + 1, orientation) : null;
    }
    width = halved(width, 1);
    height = halved(height, 1);
  }
}

function place(band: Band): void {
  const gutter = 2 * band.pitch + 8;
  band.start = (nextIndex + gutter + GROUP - 1) & ~(GROUP - 1);
  nextIndex = (band.end + gutter + GROUP - 1) & ~(GROUP - 1);
}

export function placeBands(): void {
  nextIndex = nodeCount = 0;
  for (let number = 0; number < codedBandCount; number++) {
    if (number == codedBandCount - 3 * componentCount) leafStart = nextIndex;
    const band = bandNumbered(number);
    place(band);
    nodeCount += band.columns * band.rows;
  }
  codedEnd = nextIndex;
  for (let extra = 0; extra < (LEVELS - 1) * componentCount; extra++) place(bandNumbered(codedBandCount + extra));
  groupBands = allocate(codedEnd / GROUP);
  values = allocate((<u64>nextIndex) << 2);
}

/** Fills in the look-up behind `bandOf`, and puts every band to sleep. */
export function resetBands(): void {
  for (let number = 0; number < codedBandCount; number++) {
    const band = bandNumbered(number);
    band.awake = false;
    memory.fill(groupBands + band.start / GROUP, <u8>number, (band.end - band.start + GROUP - 1) / GROUP);
  }
}
