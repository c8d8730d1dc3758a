// Builds dist/: the engine as CommonJS, a small self-contained file per entry and format, and types for both formats.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { build as bundle } from 'rolldown';
import { buildPageConstants } from './build-page.js';
import { isExternal, writeLicences } from './bundled-libraries.js';
import { buildInParts } from './engine-parts.js';

const ENGINE = {
  api: 'src/run/entry-points/api.ts',
  vitest: 'packages/vitest/adapter.ts',
  jest: 'packages/jest/adapter.ts',
  'vitest-run': 'packages/vitest/run/whole-run.ts',
  'jest-run': 'packages/jest/run/whole-run.ts',
  testcontainers: 'packages/testcontainers/start-postgres.ts',
  'postgres-keeper': 'packages/testcontainers/embedded/keeper.ts',
  faults: 'packages/faults/start-fault-proxy.ts',
  soak: 'packages/soak/soak.ts',
  'soak-agent': 'packages/soak/agent/main.ts',
  child: 'src/run/entry-points/child.ts',
  monitor: 'packages/soak/monitor/monitor.ts',
};

const ENTRIES = {
  'index.js': 'src/index.ts',
  'index.cjs': 'src/index.ts',
  'vitest.js': 'packages/vitest/entry.ts',
  'vitest.cjs': 'packages/vitest/entry-required.ts',
  'vitest-plugin.js': 'packages/vitest/run/entry.ts',
  'vitest-plugin.cjs': 'packages/vitest/run/entry.ts',
  'jest-config.js': 'packages/jest/run/entry.ts',
  'jest-config.cjs': 'packages/jest/run/entry.ts',
  'jest.cjs': 'packages/jest/entry.ts',
  'jest-node.js': 'packages/jest/node.ts',
  'jest-node.cjs': 'packages/jest/node.ts',
  'jest-jsdom.js': 'packages/jest/jsdom.ts',
  'jest-jsdom.cjs': 'packages/jest/jsdom.ts',
  'testcontainers.js': 'packages/testcontainers/entry.ts',
  'testcontainers.cjs': 'packages/testcontainers/entry.ts',
  'faults.js': 'packages/faults/index.ts',
  'faults.cjs': 'packages/faults/index.ts',
  'soak.js': 'packages/soak/entry.ts',
  'soak.cjs': 'packages/soak/entry.ts',
  'child-agent.cjs': 'packages/children/entry.ts',
  'eslint.js': 'packages/eslint/entry.ts',
  'eslint.cjs': 'packages/eslint/entry.ts',
};

const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const constants = { ...(await buildPageConstants()), PACKAGE_VERSION: JSON.stringify(version) };
const chunks = [];

async function build({ define, ...options }) {
  const result = await bundle({
    platform: 'node',
    external: isExternal,
    // The `main` of jsonc-parser is UMD, whose require() calls no bundler can follow.
    resolve: { mainFields: ['module', 'main'] },
    transform: { target: 'node20', define: { ...constants, ...define } },
    ...options,
  });
  if (options.write !== false) chunks.push(...result.output);
  return result;
}

function buildTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = [
    '--noEmit',
    'false',
    '--declaration',
    '--emitDeclarationOnly',
    '--noCheck',
    '--outDir',
    'dist/types/esm',
  ];
  execFileSync(process.execPath, [tsc, ...flags], { stdio: 'inherit' });
  fs.cpSync('dist/types/esm', 'dist/types/cjs', { recursive: true });
  fs.writeFileSync('dist/types/cjs/package.json', '{ "type": "commonjs" }\n');
  // What require() gives is the plugin itself, which TypeScript cannot say in an ES module.
  fs.writeFileSync(
    'dist/types/cjs/packages/eslint/entry.d.ts',
    "import plugin from './plugin.js';\nexport = plugin;\n",
  );
}

fs.rmSync('dist', { recursive: true, force: true });
const parts = await buildInParts(build, ENGINE);
await build({
  define: { ENGINE_PARTS: JSON.stringify(parts) },
  input: './src/host/loading/loader.ts',
  output: { file: 'dist/engine/loader.cjs', format: 'cjs' },
});
for (const [file, input] of Object.entries(ENTRIES)) {
  const format = file.endsWith('.cjs') ? 'cjs' : 'esm';
  // ESLint knows a plugin by its identity, so require() has to give the very object that its config names.
  const exports = file === 'eslint.cjs' ? 'default' : 'named';
  await build({ input: `./${input}`, output: { file: `dist/${file}`, format, exports } });
}
// Built apart from the engine, so that it cannot install a detector.
await build({
  input: './packages/cli/main.ts',
  output: { file: 'dist/cli.js', format: 'esm', banner: '#!/usr/bin/env node' },
});
await build({
  input: './packages/cli/scan/launcher.ts',
  output: { file: 'dist/scan-launcher.js', format: 'esm' },
});
fs.chmodSync('dist/cli.js', 0o755);
writeLicences(chunks);
buildTypes();
