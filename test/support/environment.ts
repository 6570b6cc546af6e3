// What a test may need beyond `npm ci`. Use as `it.skipIf(!hasCorpus())`.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));
const corpusRoot = process.env.FIELDCODEC_CORPUS ?? join(projectRoot, '../shared/corpus');

export function available(what: string, found: boolean) {
  if (!found && process.env.FIELDCODEC_NO_SKIPS) throw new Error(`${what} is missing, and skipping is turned off`);
  return found;
}

export const corpusPath = (...parts: string[]) => join(corpusRoot, ...parts);

export const hasCorpus = () => available(corpusRoot, existsSync(corpusRoot));

export const hasProgram = (name: string) => available(name, !spawnSync(name, ['-version'], { stdio: 'ignore' }).error);
