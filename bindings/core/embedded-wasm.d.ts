/** A module compiled from `assembly/` by `build/wasm.ts`, as base64. */
declare module '#wasm/*' {
  const base64: string;
  export default base64;
}
