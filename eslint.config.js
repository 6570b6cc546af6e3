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

export default defineConfig(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  typescript.configs.strict,
  { rules: { eqeqeq: 'error' } },
  {
    files: ['bindings/**', 'build/**', 'assembly/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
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
