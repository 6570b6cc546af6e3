// WebGPU's constants, which Node does not have as globals.

export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };
export const COMPUTE_STAGE = 4;
export const MAP_READ = 1;
