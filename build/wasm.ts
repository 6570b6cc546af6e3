import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { withChecks, withFencedTables } from './checked.js';

/** `named` keeps function names for profilers; `checked` is for the fuzzer, and has a folder of its own. */
const VARIANTS = {
  release: { folder: '.cache/wasm', flags: [] },
  named: { folder: '.cache/wasm', flags: ['--debug'] },
  checked: { folder: '.cache/wasm-checked', flags: ['--target', 'checked'] },
};

export type Variant = keyof typeof VARIANTS;

export const wasmFolderOf = (variant: Variant): string => VARIANTS[variant].folder;

/** What a cached module was built from. */
interface Stamp {
  files: string[];
  digest: string;
}

/** `h264/encode/index.ts` is the module `h264-encode`; `h264/kernels.ts`, which only tests load, is `h264-kernels`. */
function findModules(): Map<string, string> {
  const entries = readdirSync('assembly', { recursive: true, encoding: 'utf8' })
    .filter((path) => ['index.ts', 'kernels.ts'].includes(basename(path)))
    .sort();
  return new Map(
    entries.map((path) => [path.replace(/([\\/]index)?\.ts$/, '').replace(/[\\/]/g, '-'), join('assembly', path)]),
  );
}

function digestOf(files: string[], flags: string[]): string {
  const hash = createHash('sha256').update([...flags, ...files].join(' '));
  for (const file of files) hash.update(existsSync(file) ? readFileSync(file) : 'missing');
  return hash.digest('hex');
}

/** Returns the files that the compiler read. */
async function runCompiler(flags: string[]): Promise<string[]> {
  const { main } = await import('assemblyscript/asc');
  const files = ['node_modules/assemblyscript/package.json', 'asconfig.json'];
  const { error } = await main(flags, {
    stderr: process.stderr,
    readFile(file, directory) {
      const path = resolve(directory, file);
      if (!existsSync(path)) return null;
      // Relative, so that a copied checkout watches its own sources.
      files.push(relative('.', path));
      return readFileSync(path, 'utf8');
    },
  });
  if (error) throw new Error(`${flags[0]} does not compile: ${error.message}`);
  return files;
}

async function compile(name: string, entry: string, variant: Variant): Promise<void> {
  const [stampFile, binaryFile, scriptFile] = ['json', 'wasm', 'js'].map((type) =>
    join(wasmFolderOf(variant), `${name}.${type}`),
  );
  const flags = [entry, '--config', 'asconfig.json', ...VARIANTS[variant].flags];
  if (existsSync(stampFile)) {
    const stamp = JSON.parse(readFileSync(stampFile, 'utf8')) as Stamp;
    if (stamp.digest === digestOf(stamp.files, flags)) return;
  }

  const files: string[] = [];
  const run = async (): Promise<void> => void files.push(...(await runCompiler([...flags, '--outFile', binaryFile])));
  if (variant === 'checked') {
    const tables = await withFencedTables(run);
    writeFileSync(binaryFile, await withChecks(readFileSync(binaryFile), tables));
    files.push('build/checked.ts');
  } else await run();

  writeFileSync(scriptFile, `export default '${readFileSync(binaryFile, 'base64')}';\n`);
  writeFileSync(stampFile, JSON.stringify({ files, digest: digestOf(files, flags) } satisfies Stamp));
}

/**
 * Compiles the modules whose sources changed, for `#wasm/NAME` imports, and returns the names of all.
 * `prefixes` narrows the set.
 */
export async function buildWasm(prefixes: string[] = [], variant: Variant = 'release'): Promise<string[]> {
  mkdirSync(wasmFolderOf(variant), { recursive: true });
  const modules = findModules();
  for (const [name, entry] of modules) {
    if (prefixes.length > 0 && !prefixes.some((prefix) => name.startsWith(prefix))) continue;
    if (variant !== 'checked' || !name.endsWith('-kernels')) await compile(name, entry, variant);
  }
  return [...modules.keys()];
}
