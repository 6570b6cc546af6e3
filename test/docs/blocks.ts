import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { projectRoot } from '../support/environment.js';

const docs = readdirSync(join(projectRoot, 'docs'), { recursive: true, encoding: 'utf8' });
const PAGES = ['README.md', ...docs.filter((name) => name.endsWith('.md')).map((name) => `docs/${name}`)].sort();

/** The fenced blocks of the README and the docs that are in one of `languages`. */
export function blocksIn(...languages: string[]) {
  return PAGES.flatMap((path) => {
    const text = readFileSync(join(projectRoot, path), 'utf8');
    return [...text.matchAll(/^```(.*)\n([^]*?)^```$/gm)]
      .filter(([, language]) => languages.includes(language))
      .map(({ 2: code, index }) => ({
        page: basename(path, '.md'),
        where: `${path}:${text.slice(0, index).split('\n').length}`,
        code,
      }));
  });
}
