// Decodes one field: reads its stream into the bands, then writes its pixels.
import { removeFences } from '../../common/arena';
import { codePlanes, startPlanes, unusedListBytes } from '../coders';
import { Field, Plane } from '../field';
import { bandAt, componentCount, halved, layoutBytes, LH, LL, reversible, rowOf } from '../layout';
import { raiseComponent } from '../low-band';
import { Decoding } from '../range-coder';
import { boostRegions } from '../regions';
import { pullColumns, pullRow, rebuildLowBands } from '../transform';
import { flatGain } from '../weights';
import { lineOf, openWorkspace } from '../workspace';
import { fillBands } from './dequantise';
import { floatsToBytes, limitSamples, mixColors, packPixels, scaleFloats } from './export';

/** Fills a component's line with row `y` of the low band `across` levels across and `down` levels down. */
function fetchLine(line: usize, component: i32, across: i32, down: i32, y: i32): void {
  if (across == 0) {
    pullRow(component, 1, y, line);
    return;
  }
  const low = bandAt(component, across, LL);
  const row = down == across ? rowOf(low, y) : pullColumns(low, bandAt(component, across, LH), y);
  memory.copy(line, row, 4 * low.width);
  if (!reversible) scaleFloats(line, low.width, 1 / flatGain(component, across, down));
}

/** Writes a plane, whose channels are the components from `component` on. */
function writePlane(field: Field, target: Plane, component: i32): void {
  const channels = target.channels;
  const width = halved(target.width, field.across);
  const rows = <i32>halved(target.height, field.down);
  const greatest = (1 << field.sampleBits) - 1;
  const first = lineOf(field.blueFirst ? 2 : 0);
  const third = lineOf(field.blueFirst ? 0 : 2);
  for (let channel = 0; channel < channels; channel++) rebuildLowBands(component + channel, max(field.across, 1));
  for (let y = 0, pixels = target.pixels; y < rows; y++, pixels += target.stride) {
    for (let channel = 0; channel < channels; channel++) {
      fetchLine(lineOf(channel), component + channel, field.across, field.down, y);
    }
    if (!reversible && channels * field.sampleBytes == 1) {
      floatsToBytes(pixels, first, width);
      continue;
    }
    if (field.isRgb) mixColors(lineOf(0), lineOf(1), lineOf(2), width, reversible);
    for (let channel = 0; channel < channels; channel++) limitSamples(lineOf(channel), width, greatest, !reversible);
    packPixels(pixels, first, lineOf(1), third, lineOf(channels - 1), width, channels, field.sampleBytes);
  }
}

/** The bytes of workspace that a field needs. It writes to the first 16 KB only. */
export function measureField(field: Field): f64 {
  openWorkspace<Decoding>(field);
  removeFences();
  return layoutBytes();
}

/** The planes must lie in rising order, with 32 spare bytes after the last. */
export function decodeField(field: Field): void {
  openWorkspace<Decoding>(field);
  startPlanes<Decoding>(field.stream, field.length, field.bitPlanes);
  codePlanes<Decoding>();
  fillBands();
  field.usedKilobytes = <u32>((layoutBytes() - unusedListBytes()) / 1024);
  boostRegions(field, true);
  for (let component = 0; component < componentCount; component++) {
    raiseComponent(component, load<i32>(field.meanAt(component)));
  }
  for (let index = 0, component = 0; index < field.planeCount; index++) {
    writePlane(field, field.plane(index), component);
    component += field.plane(index).channels;
  }
}
