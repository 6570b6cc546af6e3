// npm run build:wasm -- [--names | --checked] [MODULE_PREFIX...]
import { parseArgs } from 'node:util';
import { buildWasm } from './wasm.js';
import { buildWorkerScript } from './worker-script.js';

const options = { names: { type: 'boolean' }, checked: { type: 'boolean' } } as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
await buildWasm(positionals, values.checked ? 'checked' : values.names ? 'named' : 'release');
await buildWorkerScript();
