// The kernels that fit frames to a file. One instance serves every call, since each runs to its end.
import base64 from '#wasm/convert';
import { EmbeddedModule, type WasmInstance } from '../core/wasm.js';

type Kernel = 'arenaStart' | 'mixRow' | 'transposePlane' | 'mirrorPlane' | 'blendRows' | 'stretchCounts';
export type Converter = WasmInstance<Record<Kernel, (...args: number[]) => number>>;

const embedded = new EmbeddedModule<Converter['exports']>(base64);
let instance: Promise<Converter> | undefined;

export const loadConverter = (): Promise<Converter> => (instance ??= embedded.instantiate());
