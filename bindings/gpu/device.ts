// Finds a GPU: the engine's own WebGPU, or in Node the `webgpu` package.
import { CodecError } from '../core/errors.js';
import { bufferBytes, type Size } from './layout.js';

const ALTERNATIVE = "use the 'wavefront' or 'single' schedule, which need no GPU";

export function cannotRun(reason: string, cause?: unknown): CodecError {
  return new CodecError('unsupported', `the gpu schedule cannot run here: ${reason}; ${ALTERNATIVE}`, { cause });
}

/** In Node, a device works only as long as the object that it came from is held. */
const origins = /* @__PURE__ */ new WeakMap<GPUDevice, GPU>();

async function findWebGpu(): Promise<GPU> {
  if (globalThis.navigator?.gpu) return navigator.gpu;
  if (!globalThis.process?.versions?.node) {
    throw cannotRun(
      globalThis.isSecureContext === false ? 'WebGPU needs a page on HTTPS or localhost' : 'this browser has no WebGPU',
    );
  }
  // The name is put together at run time, so that a bundler finds nothing to resolve.
  const specifier = ['web', 'gpu'].join('');
  try {
    const dawn = (await import(/* webpackIgnore: true */ /* @vite-ignore */ specifier)) as { create(flags: []): GPU };
    return dawn.create([]);
  } catch (cause) {
    const isMissing = (cause as { code?: string }).code === 'ERR_MODULE_NOT_FOUND';
    const problem = isMissing ? 'is not installed (npm install webgpu)' : `did not load (${String(cause)})`;
    throw cannotRun(`Node needs the webgpu package, which ${problem}`, cause);
  }
}

/** The bytes of the largest buffer. Up to 4K and well beyond, that is within WebGPU's default limits. */
function checkLimits(size: Size, { maxBufferSize, maxStorageBufferBindingSize }: GPUSupportedLimits): number {
  const needed = Math.max(...Object.values(bufferBytes(size)));
  const allowed = Math.min(maxBufferSize, maxStorageBufferBindingSize);
  if (needed <= allowed) return needed;
  const sizes = `a buffer of ${needed} bytes, and the GPU allows ${allowed}`;
  throw new CodecError('limit-exceeded', `a picture of this size needs ${sizes}; ${ALTERNATIVE}`);
}

export function checkDevice(device: GPUDevice, size: Size): void {
  checkLimits(size, device.limits);
}

/** A new device that can hold pictures of `size`. The caller destroys it. */
export async function requestDevice(size: Size): Promise<GPUDevice> {
  const gpu = await findWebGpu();
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw cannotRun('WebGPU found no adapter');
  // A limit below the default leaves the default.
  const requiredLimits = { maxStorageBufferBindingSize: checkLimits(size, adapter.limits) };
  const device = await adapter.requestDevice({ label: 'fieldcodec', requiredLimits }).catch((cause: unknown) => {
    throw cannotRun(`the adapter gave no device (${String(cause)})`, cause);
  });
  origins.set(device, gpu);
  return device;
}
