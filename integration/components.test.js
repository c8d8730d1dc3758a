// The gate has these under jsdom. Here are happy-dom, and the set-ups that take longer.
import { describeLabelled } from './support/labels.js';
import { DOMS, RUNNERS } from './support/project.js';

for (const runner of RUNNERS) {
  const testEnvironmentOptions = { customExportConditions: ['node', 'node-addons'] };
  const config = { ...DOMS[runner][1], ...(runner === 'jest' && { testEnvironmentOptions }) };
  describeLabelled(`components under ${runner} and happy-dom`, runner, ['cases/components'], { config });
}

describeLabelled('zone.js ahead of the entry', 'jest', ['cases/zone/zone.test.js'], {
  config: DOMS.jest[0],
  setup: ['zone.js', 'leakproof/jest'],
});

describeLabelled('Svelte', 'vitest', ['cases/svelte'], {
  args: ['--config', 'svelte.config.mjs'],
  files: {
    'svelte.config.mjs': `import { compile } from 'svelte/compiler';
      const transform = (code, filename) => (filename.endsWith('.svelte') ? compile(code, { filename }).js : undefined);
      export default {
        plugins: [{ name: 'svelte', transform }],
        resolve: { conditions: ['browser'] },
        test: { globals: true, environment: 'jsdom', setupFiles: ['leakproof/vitest'], server: { deps: { inline: ['svelte'] } } },
      };`,
  },
});
