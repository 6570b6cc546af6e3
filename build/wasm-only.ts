// npm run build:wasm -- [--names] [MODULE_PREFIX...]
import { parseArgs } from 'node:util';
import { buildWasm } from './wasm.js';
import { buildWorkerScript } from './worker-script.js';

const { values, positionals } = parseArgs({ options: { names: { type: 'boolean' } }, allowPositionals: true });
await buildWasm(positionals, values.names);
await buildWorkerScript();
