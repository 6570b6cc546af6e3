/** `worker.ts`, bundled into a classic script by `build/worker-script.ts`. */
declare module '#worker-script' {
  const script: string;
  export default script;
}
