import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['dist', '.tmp']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['{src,packages}/**/*.ts'],
    ignores: ['**/*.test.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  {
    // This code runs beside the user's tests, and their spies.
    files: ['src/**/*.ts', 'packages/{jest,vitest}/*.ts'],
    ignores: ['src/platform/{loader,unspied}.ts', '**/*.test.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        ...['node:os', 'node:path', 'node:url'].map((name) => ({
          name,
          message: 'Take it from src/platform/unspied.ts.',
        })),
      ],
    },
  },
  {
    files: ['fixtures/**', 'bench/**'],
    languageOptions: { globals: { ...globals.jest, ...globals.vitest, ...globals.browser } },
  },
);
