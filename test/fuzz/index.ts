// npm run fuzz -- [--checked] [--cases N] [--from SEED] [TARGET…]
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { Fuzzer } from './fuzzer.js';

const { values, positionals } = parseArgs({
  options: {
    checked: { type: 'boolean', default: false },
    cases: { type: 'string', default: '10000' },
    from: { type: 'string', default: '0' },
  },
  allowPositionals: true,
});
const [from, cases] = [Number(values.from), Number(values.cases)];

const variant = values.checked ? ['--checked'] : [];
execFileSync(process.execPath, ['build/run.js', 'wasm-only', ...variant], { stdio: 'inherit' });
const fuzzer = await Fuzzer.create(values.checked);
const stranger = positionals.find((name) => !fuzzer.targets.includes(name));
if (stranger) throw new Error(`there is no target ${stranger}; there are ${fuzzer.targets.join(', ')}`);

for (const target of positionals.length > 0 ? positionals : fuzzer.targets) {
  const start = performance.now();
  const { taken, faults, slowest } = await fuzzer.run({ target, from, cases });
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  const summary = `${cases} cases in ${seconds} s, ${taken} taken, the slowest (seed ${slowest?.seed}) in ${slowest?.milliseconds.toFixed(0)} ms`;
  console.log([`${target}: ${slowest ? summary : 'stopped'}`, ...faults].join('\n'));
  if (faults.length > 0) process.exitCode = 1;
}
await fuzzer.close();
