import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/pack.js';
import { createProject } from './project.js';

const SOURCES = ['src', 'packages', 'scripts', 'fixtures/order-service', 'package.json', 'tsconfig.json'];

/** The demo builds anew, which in the checkout itself would take dist/ away from the tests that run beside it. */
export function copyCheckout() {
  const root = createProject({});
  for (const source of SOURCES) fs.cpSync(path.join(ROOT, source), path.join(root, source), { recursive: true });
  return root;
}
