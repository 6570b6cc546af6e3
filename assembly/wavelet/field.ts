// The order for coding one field: a whole picture, or every other row of one. bindings/wavelet/field.ts writes it.
//
//   ┌───────┬─────────┬──────────┐
//   │ Field │ 4 means │ 3 Planes │    every member has 32 bits
//   └───────┴─────────┴──────────┘

/** One plane of pixels. Each of its interleaved channels is a component. */
@unmanaged
export class Plane {
  channels: i32;
  width: u32;
  height: u32;
  /** log₂ of the frame's pixels that one of this plane's spans. */
  shiftX: i32;
  shiftY: i32;
  pixels: usize;
  stride: usize;
}


@unmanaged
export class Field {
  workspace: usize;
  coder: i32;
  reversible: i32;
  isRgb: i32;
  blueFirst: i32;
  sampleBytes: u32;
  planeCount: i32;
  regions: usize;
  regionCount: i32;
  stream: usize;
  /** Of the stream; before encoding, the budget. */
  length: usize;
  bitPlanes: i32;
  /** No sample has more bits. The encoder raises it if one does. */
  sampleBits: i32;
  /** Encoder: whether to drop all but the regions, and where to count the magnitudes (0: nowhere). */
  regionsOnly: i32;
  counts: usize;
  /** Decoder: how often the width is halved, and the height, which is as often or once less. */
  across: i32;
  down: i32;
  /** Afterwards: the part of the workspace that was touched. */
  usedKilobytes: u32;


  @inline meanAt(component: i32): usize {
    return changetype<usize>(this) + offsetof<Field>() + 4 * component;
  }


  @inline plane(index: i32): Plane {
    return changetype<Plane>(this.meanAt(4) + index * offsetof<Plane>());
  }
}
