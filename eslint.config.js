import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

// Which file may import which is in .dependency-cruiser.js.

const ONLY_CLI = 'Only src/cli reads flags or the environment, or exits.';
const PROCESS_MEMBERS = ['env', 'argv', 'exit', 'exitCode'];

export default defineConfig(
  globalIgnores(['dist', '.plaza', 'coverage']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: {
      globals: { console: 'readonly', process: 'readonly', URL: 'readonly', fetch: 'readonly', Buffer: 'readonly' },
    },
  },
  {
    files: ['src/**/*.ts', 'migrations/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-duplicate-imports': 'error',
    },
  },
  {
    files: ['src/**/*.ts', 'migrations/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-imports': [
        'error',
        ...['process', 'node:process'].map((name) => ({ name, importNames: PROCESS_MEMBERS, message: ONLY_CLI })),
      ],
      'no-restricted-properties': [
        'error',
        ...PROCESS_MEMBERS.map((property) => ({ object: 'process', property, message: ONLY_CLI })),
      ],
    },
  },
  // A benchmark uses many of Node's globals, and the peer's project is CommonJS.
  { files: ['bench/**'], rules: { 'no-undef': 'off', '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
