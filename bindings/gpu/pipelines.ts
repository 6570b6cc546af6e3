// Compiles the shaders. They serve every picture size, so a device needs them only once.
import { COMPUTE_STAGE } from './flags.js';
import { type BufferName, type Shader, sourceOf } from './shaders/common.js';
import { deblock } from './shaders/deblock.js';
import { inter } from './shaders/inter.js';
import { interpolate } from './shaders/interpolate.js';
import { intra } from './shaders/intra.js';
import { pack, place } from './shaders/pack.js';
import { search } from './shaders/search.js';
import { strengths } from './shaders/strengths.js';

export const SHADERS = { interpolate, search, inter, intra, place, pack, strengths, deblock };

export type ShaderName = keyof typeof SHADERS;

export interface Pipeline {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
  /** In the order of their bindings. */
  buffers: BufferName[];
}

export type Pipelines = Record<ShaderName, Pipeline>;

const compiled = /* @__PURE__ */ new WeakMap<GPUDevice, Promise<Pipelines>>();

async function compile(device: GPUDevice, label: string, shader: Shader): Promise<Pipeline> {
  const buffers = [...shader.reads, ...shader.writes];
  const kindOf = (name: BufferName): GPUBufferBindingLayout =>
    name === 'wave'
      ? { type: 'uniform', hasDynamicOffset: true }
      : { type: shader.writes.includes(name) ? 'storage' : 'read-only-storage' };
  const layout = device.createBindGroupLayout({
    entries: buffers.map((name, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer: kindOf(name) })),
  });
  const pipeline = await device.createComputePipelineAsync({
    label,
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: device.createShaderModule({ label, code: sourceOf(shader) }), entryPoint: 'main' },
  });
  return { pipeline, layout, buffers };
}

async function compileAll(device: GPUDevice): Promise<Pipelines> {
  const named = Object.entries(SHADERS).map(async ([name, shader]) => [name, await compile(device, name, shader)]);
  return Object.fromEntries(await Promise.all(named)) as Pipelines;
}

export function pipelinesFor(device: GPUDevice): Promise<Pipelines> {
  const pipelines = compiled.get(device) ?? compileAll(device);
  compiled.set(device, pipelines);
  return pipelines;
}
