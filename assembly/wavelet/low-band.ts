// Each component's mean is kept in the header, and taken out of its low band.
import { bandAt, LEVELS, LL, reversible, rowOf } from './layout';
import { flatGain } from './weights';

/** The mean of a component, in sample values, as its low band shows it. */
export function meanOf(component: i32): i32 {
  const band = bandAt(component, LEVELS, LL);
  let sum: f64 = 0;
  for (let y: u32 = 0; y < band.height; y++) {
    for (let x: u32 = 0, at = rowOf(band, y); x < band.width; x++, at += 4) {
      sum += reversible ? <f64>load<i32>(at) : <f64>load<f32>(at);
    }
  }
  const gain: f64 = reversible ? 1 : flatGain(component, LEVELS, LEVELS);
  return <i32>nearest(sum / (<f64>(band.width * band.height) * gain));
}

/** Changes the low band so that every sample of the component rises by `amount`. */
export function raiseComponent(component: i32, amount: i32): void {
  const band = bandAt(component, LEVELS, LL);
  const scaled = <f32>amount * flatGain(component, LEVELS, LEVELS);
  for (let y: u32 = 0; y < band.height; y++) {
    for (let x: u32 = 0, at = rowOf(band, y); x < band.width; x++, at += 4) {
      if (reversible) store<i32>(at, load<i32>(at) + amount);
      else store<f32>(at, load<f32>(at) + scaled);
    }
  }
}
