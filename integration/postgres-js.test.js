import { describeLabelled } from './support/labels.js';

const CASES = ['cases/postgres-js/driver.test.js', 'cases/postgres-js/drizzle.test.js'];
const ALL_CASES = [...CASES, 'cases/postgres-js/drizzle-url.test.js'];

function describeDriver(name, runner, driver, sources, config) {
  const files = { 'cases/postgres-js/driver.js': `export { default } from '${driver}';` };
  describeLabelled(name, runner, sources, { config, files });
}

describeDriver('postgres.js 4 under vitest', 'vitest', 'postgres', ALL_CASES);
describeDriver('postgres.js 3 under vitest', 'vitest', 'postgres3', CASES);
describeDriver('postgres.js 4 in a vm pool of vitest', 'vitest', 'postgres', CASES, { pool: 'vmForks' });
// Version 4 is an ES module only. Jest has to transform it, and Drizzle's CommonJS build cannot load it by itself.
describeDriver('postgres.js 4 under jest', 'jest', 'postgres', CASES, {
  transformIgnorePatterns: ['/node_modules/(?!postgres/)'],
});
describeDriver('postgres.js 3 under jest', 'jest', 'postgres3', ALL_CASES, {
  moduleNameMapper: { '^postgres$': 'postgres3' },
});
