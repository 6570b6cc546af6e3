import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { Metafile } from 'esbuild';

/** Writes the licence of every package that has code in these bundles. */
export function writeLicences(path: string, bundles: Metafile[]): void {
  const inputs = bundles.flatMap(({ outputs }) => Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs)));
  const folders = new Set(
    inputs.flatMap((input) => /^(?:node_modules.*)?node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')) as Record<
      string,
      string
    >;
    // The loader's package leaves its licence to the compiler's.
    const home = name === '@assemblyscript/loader' ? 'node_modules/assemblyscript' : folder;
    const file = readdirSync(home).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(`${home}/${file}`, 'utf8') : '';
    return `${name} ${version} (${license}), unchanged; its source is the npm package of that name\n\n${text}`;
  });
  writeFileSync(path, notices.join(`\n${'-'.repeat(80)}\n\n`));
}
