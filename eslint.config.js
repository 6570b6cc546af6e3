import { isBuiltin } from 'node:module';
import { dirname, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** TypeScript's parser rejects decorators on functions, so blank them out and keep every position. */
const assemblyScriptParser = {
  meta: { name: 'assemblyscript' },
  parseForESLint: (text, options) =>
    typescript.parser.parseForESLint(
      text.replace(/@(inline|lazy|unmanaged|final)\b/g, (decorator) => ' '.repeat(decorator.length)),
      options,
    ),
};

const CODECS = ['h264', 'gpu', 'mpeg4', 'jpeg', 'wavelet', 'tracker'];
const BELOW_CODECS = ['core', 'schedules'];
const BELOW_NODE = [...BELOW_CODECS, ...CODECS, 'formats'];
/** What each folder of bindings/ may import besides itself. Any other is a subpath built on the codecs and formats. */
const ALLOWED_IMPORTS = {
  core: [],
  schedules: ['core'],
  ...Object.fromEntries(CODECS.map((codec) => [codec, BELOW_CODECS])),
  // The GPU is a schedule of the H.264 encoder, which loads it on demand.
  h264: [...BELOW_CODECS, 'gpu'],
  gpu: [...BELOW_CODECS, 'h264'],
  node: [...BELOW_NODE, 'node:*'],
  cli: [...BELOW_NODE, 'compare', 'node', 'node:*'],
};

/** Imports point one way: see docs/architecture.md. In assembly/, a folder imports only `common`. */
const importDirection = {
  meta: { schema: [] },
  create(context) {
    const placeOf = (path) => relative(import.meta.dirname, path).split(sep);
    const [root, folder] = placeOf(context.filename);
    const allowed = root === 'assembly' ? ['common'] : (ALLOWED_IMPORTS[folder] ?? BELOW_NODE);
    function check({ source, importKind }) {
      const name = String(source?.value);
      const isNode = isBuiltin(name) && importKind !== 'type';
      if (!isNode && !name.startsWith('.')) return;
      const [targetRoot, target] = isNode ? [root, 'node:*'] : placeOf(resolve(dirname(context.filename), name));
      if (targetRoot === root && (target === folder || allowed.includes(target))) return;
      const message = `${root}/${folder} may not import ${name}; it may import ${allowed.join(', ') || 'only itself'}`;
      context.report({ node: source, message });
    }
    return { 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check };
  },
};

export default defineConfig(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  typescript.configs.strict,
  { rules: { eqeqeq: 'error' } },
  {
    files: ['bindings/**', 'build/**', 'demo/**', 'assembly/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // The tests type-check these, which finds undefined names.
  { files: ['examples/**'], rules: { 'no-undef': 'off' } },
  {
    files: ['bindings/**', 'assembly/**'],
    plugins: { fieldcodec: { rules: { 'import-direction': importDirection } } },
    rules: { 'fieldcodec/import-direction': 'error' },
  },
  {
    files: ['assembly/**/*.ts'],
    languageOptions: { parser: assemblyScriptParser },
    rules: {
      'no-loss-of-precision': 'off',
      eqeqeq: 'off',
      // Classes that stand in for each other must take the same arguments.
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
);
