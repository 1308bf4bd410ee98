import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import importSort from 'eslint-plugin-simple-import-sort';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const unloadable = {
  regex: '^(fp-ts|io-ts)/(?!lib/.*\\.js$)',
  message: 'Plain Node loads only paths such as fp-ts/lib/Either.js.',
};

const restrictImports = (files, ...patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [unloadable, ...patterns] }] },
});

export default defineConfig(
  { ignores: ['dist', 'site', 'scratch', 'scripts/api/released.d.ts'] },
  js.configs.recommended,
  {
    plugins: { 'import-sort': importSort },
    rules: { 'import-sort/imports': ['error', { groups: [['^\\u0000', '^node:', '^@?\\w', '^\\.']] }] },
  },
  {
    files: ['{lib,adapters,examples}/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // Contracts return promises, and an async function is the plainest way to turn a throw into a rejection.
      '@typescript-eslint/require-await': 'off',
    },
  },
  // Their loops read typed arrays at positions that they have written. A checked accessor doubles their time.
  {
    files: ['lib/search/embedded/*.ts', 'lib/runtime/{arrays,string-table}.ts'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  { files: ['{spec,scripts,examples}/**/*.js'], languageOptions: { globals: globals.node } },
  { files: ['examples/demo/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['spec/**/*.ts'], extends: [tseslint.configs.recommended] },

  restrictImports(['**/*.ts']),
  restrictImports(['lib/{contracts,matrix}/**'], {
    regex: '^\\.\\./(?!contracts/)',
    message: 'Contracts and pure functions depend on no feature.',
  }),
  restrictImports(['adapters/!(config|cli|testing)/*.ts'], {
    regex: '^\\.\\./(?!wire/|\\.\\./lib/)',
    message: 'An adapter imports only lib/ and wire/.',
  }),
  restrictImports(['examples/**'], {
    regex: '(^|/)(lib|adapters|dist)/',
    message: 'Examples import the package by name.',
  }),
);
