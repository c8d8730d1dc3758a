// The setter by which a `sql` is seen is there for each pool, and for nobody who does not use postgres.js.
import { describe, expect, test } from 'vitest';
import { run } from './support/project.js';

const REPLACES_ENV = 'process.env = { ...process.env };';
const RESERVED = 'postgres.js connection, reserved and not released';

const leaky = (head, beforePool = '') => `${head}
let sql;
afterAll(() => sql.end({ timeout: 0 }));
test('reserves', async () => {
  ${beforePool}
  sql = postgres(process.env.DATABASE_URL);
  await sql.unsafe('select 1');
  await sql.reserve();
});`;

const UNUSED = `
test('has no setter', () => {
  expect('largeObject' in Function.prototype).toBe(false);
  expect('largeObject' in process.cwd).toBe(false);
  expect(Object.keys(process.env)).not.toContain('PGPUBLICATIONS');
});
test('can set a variable that the driver reads', () => {
  const name = 'PGFETCH_TYPES';
  process.env[name] = 'false';
  expect({ ...process.env }[name]).toBe('false');
  delete process.env[name];
});`;

const JEST_ESM = { config: { transform: {}, testMatch: ['**/*.test.mjs'] }, nodeArgs: ['--experimental-vm-modules'] };

describe.each([
  ['vitest', 'vitest', 'mjs', ['postgres', 'postgres3'], {}],
  ['a vm pool of vitest', 'vitest', 'mjs', ['postgres'], { config: { pool: 'vmForks' } }],
  ['jest', 'jest', 'js', ['postgres3'], {}],
  ['jest with ES modules', 'jest', 'mjs', ['postgres'], JEST_ESM],
])('under %s', (_title, runner, extension, drivers, options) => {
  test('a project that only has the package installed gets no setter', async () => {
    const { exitCode, output } = await run(runner, { ...options, files: { [`a.test.${extension}`]: UNUSED } });
    expect(exitCode, output).toBe(0);
  });

  test.each(drivers)('a pool of %s is seen after process.env was replaced', async (driver) => {
    const files = { [`a.test.${extension}`]: leaky(`import postgres from '${driver}';`, REPLACES_ENV) };
    const { tests, output } = await run(runner, { ...options, files });
    expect(tests.reserves?.message, output).toContain(RESERVED);
  });
});

describe.each(['postgres', 'postgres3'])('where Node loads %s for another package', (driver) => {
  const files = {
    'node_modules/layer/package.json': '{ "type": "module", "main": "index.js" }',
    'node_modules/layer/index.js': `export { default } from '${driver}';`,
    'first.js': "import 'layer';",
  };
  const IMPORT = "import postgres from 'layer';";

  test.each(['forks', 'threads'])('a pool is seen in %s, though the driver came before the entry', async (pool) => {
    const { tests, output } = await run('vitest', {
      files: { ...files, 'a.test.js': leaky(IMPORT) },
      setup: ['./first.js', 'leakproof/vitest'],
      config: { pool, sequence: { setupFiles: 'list' } },
    });
    expect(tests.reserves?.message, output).toContain(RESERVED);
  });

  test('a pool that is missed fails the run', async () => {
    const { exitCode, output } = await run('vitest', { files: { ...files, 'a.test.js': leaky(IMPORT, REPLACES_ENV) } });
    expect(exitCode).toBe(1);
    expect(output).toContain('postgres.js detector is disabled (process.env was replaced');
  });
});
