// npm run bench -- [SUITE [FILTER...]]: one file of suites/ by name, or all of them.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';

const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.ts$/, ''));
const [wanted, ...filters] = process.argv.slice(2);
if (wanted !== undefined && !suites.includes(wanted)) {
  console.error(`There is no benchmark "${wanted}". Choose from: ${suites.join(', ')}`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`);
for (const name of wanted ? [wanted] : suites) {
  console.log(`\n## ${name}\n`);
  const suite = await import(`./suites/${name}.ts`);
  await suite.default(filters);
}
