import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Each folder of src, and the others that it may import. The command line and the library may import all. */
const MAY_IMPORT = {
  report: [],
  model: ['report'],
  chain: ['report'],
  store: ['model', 'report'],
  mappings: ['chain', 'model', 'report'],
  indexer: ['chain', 'mappings', 'store', 'model', 'report'],
  api: ['model', 'report'],
  demo: ['chain', 'report'],
  subquery: ['chain', 'mappings', 'indexer', 'model', 'report'],
};
const FOLDERS = [...Object.keys(MAY_IMPORT), 'cli', 'library'];

const ONLY_CLI = 'Only src/cli reads flags or the environment, or exits.';
const PROCESS_MEMBERS = ['env', 'argv', 'exit', 'exitCode'];
const NO_IO = {
  regex: '^(pg|pg-[^/]+|typeorm|ws|(node:)?(net|http|https))(/|$)',
  message: 'Mappings know no SQL and no socket.',
};

function importRules(folder) {
  const allowed = [folder, ...MAY_IMPORT[folder]];
  const direction = {
    regex: `^(\\.\\./)+(src/)?(${FOLDERS.filter((other) => !allowed.includes(other)).join('|')})/`,
    message: `src/${folder} may import only from: ${allowed.join(', ')}.`,
  };
  const paths = ['process', 'node:process'].map((name) => ({ name, importNames: PROCESS_MEMBERS, message: ONLY_CLI }));
  return {
    files: [`src/${folder}/**`],
    rules: {
      'no-restricted-imports': ['error', { paths, patterns: folder === 'mappings' ? [direction, NO_IO] : [direction] }],
      // The rule above does not see import().
      'no-restricted-syntax': [
        'error',
        {
          selector: `ImportExpression[source.value=/${direction.regex.replaceAll('/', '\\x2f')}/]`,
          message: direction.message,
        },
      ],
    },
  };
}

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
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**/*.ts', 'migrations/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        ...PROCESS_MEMBERS.map((property) => ({ object: 'process', property, message: ONLY_CLI })),
      ],
    },
  },
  Object.keys(MAY_IMPORT).map(importRules),
  // A benchmark uses many of Node's globals, and the peer's project is CommonJS.
  { files: ['bench/**'], rules: { 'no-undef': 'off', '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
