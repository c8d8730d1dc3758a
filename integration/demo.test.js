import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { copyCheckout } from './support/checkout.js';
import { WITHOUT_POSTGRES } from './support/no-postgres.js';
import { runNode, startNode } from './support/project.js';

const runDemo = (cwd, env) => runNode(['scripts/demo.js'], { cwd, env });

describe('the demo', () => {
  // Its tests share one build. The last of them spoils the service.
  let root;
  beforeAll(() => void (root = copyCheckout()));

  test.each([
    ['url', process.env.DATABASE_URL],
    ['embedded', undefined],
  ])('catches the leaks and passes the fixed service, on the %s backend', async (backend, DATABASE_URL) => {
    // It must not need a PostgreSQL on the machine.
    const { output, exitCode } = await runDemo(root, { ...WITHOUT_POSTGRES, DATABASE_URL });
    expect(exitCode, output).toBe(0);
    expect(output).toContain(`(backend: ${backend})`);
    for (const runner of ['Vitest', 'Jest']) {
      const shown = (version) => output.split(`━━━ The ${version} service under ${runner}`)[1].split('\n━━━')[0];
      expect(shown('leaky')).toContain('pg client, checked out and not released');
      expect(shown('leaky')).toMatch(/FileHandle on .*invoice-\d+\.txt/);
      expect(shown('leaky')).toContain('interval, every 15000 ms');
      expect(output).toMatch(
        new RegExp(`✓ The failure paths of the leaky service under ${runner}: \\d+ were tried, [1-9]`),
      );
      expect(shown('fixed')).toMatch(/Tests:? +(\d+) passed\W+\1/);
    }
  });

  test('fails when a leak is not caught, or the fixed service has one', async () => {
    const inService = (file) => path.join(root, 'fixtures', 'order-service', file);
    fs.copyFileSync(inService('fixed/download.js'), inService('leaky/download.js'));
    fs.copyFileSync(inService('leaky/transaction.js'), inService('fixed/transaction.js'));

    const { output, exitCode } = await runDemo(root);
    expect(exitCode).toBe(1);
    for (const runner of ['Vitest', 'Jest']) {
      expect(output).toContain(`✗ The leaky service under ${runner}\n    "does not resend an invoice`);
      expect(output).toContain(`✗ The fixed service under ${runner}\n    "refuses an order for more than is in stock"`);
      expect(output).toContain(
        `✗ The failure paths of the fixed service under ${runner}\n    fixed/transaction.js should`,
      );
    }
  });
});

test('the order service runs as a plain process, and ends on SIGTERM', async () => {
  const { startPostgres } = await import('leakproof/testcontainers');
  const database = await startPostgres({ url: process.env.DATABASE_URL });
  onTestFinished(database.stop);
  const service = startNode(['server.js'], {
    cwd: path.join(ROOT, 'fixtures', 'order-service'),
    env: { PORT: '0', DATABASE_URL: database.connectionString, ORDER_SERVICE: 'fixed' },
  });
  onTestFinished(service.stop);
  await vi.waitFor(() => expect(service.read()).toMatch(/Listening on \S+\n/), { timeout: 60_000 });

  const response = await fetch(`${/http\S+/.exec(service.read())[0]}/orders/1`);
  expect(await response.json()).toEqual({ error: 'no such order' });
  service.child.kill('SIGTERM');
  expect((await service.done).exitCode).toBe(0);
});
