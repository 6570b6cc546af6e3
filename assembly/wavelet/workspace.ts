// Points this thread's globals at a field's workspace. The layout depends on the field alone, so a thread can leave
// a field between two stages and open it again.
import { allocateCoder } from './coders';
import { Field } from './field';
import { allocate, bandAt, describeComponent, LL, placeBands, startLayout } from './layout';
import { allocateRegions } from './regions';
import { weighBands } from './weights';

let lines: usize = 0;
let lineBytes: usize = 0;

/** A row of 32-bit samples for one channel of a plane. */
@inline
export function lineOf(channel: i32): usize {
  return lines + channel * lineBytes;
}

export function openWorkspace<Side>(field: Field): void {
  let components = 0;
  for (let index = 0; index < field.planeCount; index++) components += field.plane(index).channels;
  startLayout(field.workspace, components, field.reversible != 0);
  for (let index = 0, component = 0; index < field.planeCount; index++) {
    const plane = field.plane(index);
    for (const end = component + plane.channels; component < end; component++) {
      describeComponent(component, plane.width, plane.height, plane.shiftX, plane.shiftY);
    }
  }
  weighBands(field.reversible != 0, field.isRgb != 0);
  // The first component is the widest.
  lineBytes = 8 * bandAt(0, 1, LL).pitch + 64;
  lines = allocate(components * lineBytes);
  allocateRegions();
  placeBands();
  allocateCoder<Side>(field.coder);
}
