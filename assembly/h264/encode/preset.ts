export const enum Preset {
  Fastest,
  Fast,
}
