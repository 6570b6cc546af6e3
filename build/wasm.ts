import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';

const OUTPUT = '.cache/wasm';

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

async function compile(name: string, flags: string[]): Promise<void> {
  const stampFile = join(OUTPUT, `${name}.json`);
  if (existsSync(stampFile)) {
    const stamp = JSON.parse(readFileSync(stampFile, 'utf8')) as Stamp;
    if (stamp.digest === digestOf(stamp.files, flags)) return;
  }

  const { main } = await import('assemblyscript/asc');
  const files = ['node_modules/assemblyscript/package.json', 'asconfig.json'];
  const binaryFile = join(OUTPUT, `${name}.wasm`);
  const { error } = await main([...flags, '--outFile', binaryFile], {
    stderr: process.stderr,
    readFile(file, directory) {
      const path = resolve(directory, file);
      if (!existsSync(path)) return null;
      // Relative, so that a copied checkout watches its own sources.
      files.push(relative('.', path));
      return readFileSync(path, 'utf8');
    },
  });
  if (error) throw new Error(`${name} does not compile: ${error.message}`);

  writeFileSync(join(OUTPUT, `${name}.js`), `export default '${readFileSync(binaryFile, 'base64')}';\n`);
  writeFileSync(stampFile, JSON.stringify({ files, digest: digestOf(files, flags) } satisfies Stamp));
}

/**
 * Compiles the modules whose sources changed, for `#wasm/NAME` imports, and returns the names of all.
 * `prefixes` narrows the set; `keepNames` keeps function names for profilers.
 */
export async function buildWasm(prefixes: string[] = [], keepNames = false): Promise<string[]> {
  mkdirSync(OUTPUT, { recursive: true });
  const modules = findModules();
  for (const [name, entry] of modules) {
    if (prefixes.length > 0 && !prefixes.some((prefix) => name.startsWith(prefix))) continue;
    await compile(name, [entry, '--config', 'asconfig.json', ...(keepNames ? ['--debug'] : [])]);
  }
  return [...modules.keys()];
}
