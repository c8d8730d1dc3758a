import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const TOP_LEVEL = ':matches(Program, Program > ExportNamedDeclaration) > VariableDeclaration';
const NO_MODULE_STATE = [
  `${TOP_LEVEL}[kind='let']`,
  `${TOP_LEVEL} > VariableDeclarator > NewExpression[arguments.length=0]`,
  `${TOP_LEVEL} > VariableDeclarator > ArrayExpression[elements.length=0]`,
].map((selector) => ({
  selector,
  message: "Keep state in an object that the engine creates, or in a detector's install().",
}));
const NO_ACTING = {
  selector: 'CallExpression[callee.property.name=/^(release|unref)$/]',
  message: 'Only src/release acts on a resource.',
};

export default defineConfig(
  globalIgnores(['dist', '**/.tmp']),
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
    ignores: ['src/host/{loading/loader,built-ins/unspied}.ts', '**/*.test.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        ...['node:os', 'node:path', 'node:url'].map((name) => ({
          name,
          message: 'Take it from src/host/built-ins/unspied.ts.',
        })),
      ],
    },
  },
  {
    files: ['src/{core,detectors,release}/**/*.ts'],
    ignores: [
      'src/detectors/memory/{native-reads,wasm-memories}.ts',
      'src/detectors/listeners/event-target-listeners.ts',
    ],
    rules: { 'no-restricted-syntax': ['error', ...NO_MODULE_STATE] },
  },
  {
    files: ['src/{judge,baseline,output,run}/**/*.ts'],
    ignores: ['src/run/instance.ts'],
    rules: { 'no-restricted-syntax': ['error', ...NO_MODULE_STATE, NO_ACTING] },
  },
  {
    files: ['fixtures/**', 'bench/**'],
    languageOptions: { globals: { ...globals.jest, ...globals.vitest, ...globals.browser } },
  },
);
