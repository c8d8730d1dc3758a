// Sound code cannot tell that the detectors are in.
import { describeLabelled } from './support/labels.js';
import { RUNNERS } from './support/project.js';

const AROUND_ENTRY = ['before-entry.cjs', 'reflection.cjs', 'after-entry.cjs'].map((file) => `cases/unseen/${file}`);

for (const runner of RUNNERS) {
  describeLabelled(`patched calls under ${runner}`, runner, ['cases/unseen/calls.test.js']);

  for (const environment of ['node', 'jsdom', 'happy-dom']) {
    const jestEnvironment = environment === 'happy-dom' ? '@happy-dom/jest-environment' : environment;
    describeLabelled(`reflection under ${runner}, in ${environment}`, runner, ['cases/unseen/reflection.test.js'], {
      copy: AROUND_ENTRY,
      setup: [`./${AROUND_ENTRY[0]}`, `leakproof/${runner}`, `./${AROUND_ENTRY[2]}`],
      config:
        runner === 'vitest'
          ? { environment, sequence: { setupFiles: 'list' } }
          : { testEnvironment: jestEnvironment, testEnvironmentOptions: { customExportConditions: ['node'] } },
    });
  }
}
