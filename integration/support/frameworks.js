// The smallest project of each framework, but for the configuration that the manual gives. Each has a component that
// forgets an interval, one that forgets a listener, and one that cleans both up.
const json = JSON.stringify;

/** The statement that each component runs when it is mounted, and the one when it is unmounted. */
const COMPONENTS = {
  Clock: ['setInterval(() => {}, 1000);', ''],
  Width: ["window.addEventListener('resize', () => {});", ''],
  Clean: [
    "const tick = () => {}; const timer = setInterval(tick, 1000); window.addEventListener('resize', tick);",
    "clearInterval(timer); window.removeEventListener('resize', tick);",
  ],
};

const forEach = (components, filesOf) =>
  Object.assign({}, ...Object.entries(components).map(([name, code]) => filesOf(name, ...code)));

const ANGULAR = ['core', 'common', 'compiler', 'compiler-cli', 'platform-browser']
  .map((name) => `@angular/${name}@22`)
  .concat('typescript@6.0', 'rxjs@7', 'tslib@2');
const ON_VITEST = { script: 'vitest run', type: 'module' };
const JEST = ['jest@30', 'jest-environment-jsdom@30', '@types/jest@30'];

function angularFiles(types, test) {
  const compilerOptions = { target: 'es2022', module: 'preserve', experimentalDecorators: true, skipLibCheck: true };
  const build = { builder: '@angular/build:application', options: { tsConfig: 'tsconfig.spec.json' } };
  const architect = { build: { ...build, configurations: { development: {} } }, test };
  return {
    'angular.json': json({
      version: 1,
      cli: { analytics: false },
      projects: { shop: { projectType: 'application', root: '', sourceRoot: 'src', architect } },
    }),
    'tsconfig.spec.json': json({
      compilerOptions: { ...compilerOptions, isolatedModules: true, types: [types] },
      include: ['src'],
    }),
    ...forEach(COMPONENTS, (name, mount, unmount) => ({
      [`src/${name}.ts`]: `import { Component, DestroyRef, inject } from '@angular/core';
        @Component({ template: '<p>shown</p>' })
        export class ${name} {
          constructor() {
            ${mount}
            inject(DestroyRef).onDestroy(() => { ${unmount} });
          }
        }`,
      [`src/${name}.spec.ts`]: `import { TestBed } from '@angular/core/testing';
        import { ${name} } from './${name}';
        it('${name}', () => TestBed.createComponent(${name}).detectChanges());`,
    })),
  };
}

const nativeFiles = forEach(
  {
    Clock: COMPONENTS.Clock,
    Turn: ["Dimensions.addEventListener('change', () => {});", ''],
    Sleep: ["AppState.addEventListener('change', () => {});", ''],
    Clean: [
      `const timer = setInterval(() => {}, 1000);
      const subscriptions = [Dimensions, AppState, Keyboard, new NativeEventEmitter({})].map((each) => (each.addEventListener ?? each.addListener).call(each, each === Keyboard ? 'keyboardDidShow' : 'change', () => {}));
      DeviceEventEmitter.addListener('ping', () => {});`,
      "clearInterval(timer); subscriptions.forEach((each) => each.remove()); DeviceEventEmitter.removeAllListeners('ping');",
    ],
  },
  (name, mount, unmount) => ({
    'babel.config.js': `module.exports = { presets: ['module:@react-native/babel-preset'] };`,
    [`src/${name}.js`]: `import { useEffect } from 'react';
      import { AppState, DeviceEventEmitter, Dimensions, Keyboard, NativeEventEmitter, Text } from 'react-native';
      export function ${name}() {
        useEffect(() => {
          ${mount}
          return () => { ${unmount} };
        }, []);
        return <Text>shown</Text>;
      }`,
    [`src/${name}.test.js`]: `import { render } from '@testing-library/react-native';
      import { ${name} } from './${name}';
      test('${name}', async () => { await render(<${name} />); }, 120_000);`,
  }),
);

/** `section` is the manual's heading, and `edit` does to its example what the text beside it says. */
export const FRAMEWORKS = [
  {
    name: 'ng test on Vitest',
    section: 'Angular 22 on Vitest',
    script: 'ng test',
    packages: [...ANGULAR, '@angular/cli@22', '@angular/build@22', 'vitest@5', 'jsdom@31'],
    files: angularFiles('vitest/globals', { builder: '@angular/build:unit-test' }),
    moreToSetUp: angularFiles('vitest/globals', {
      builder: '@angular/build:unit-test',
      options: { runnerConfig: true },
    }),
  },
  {
    name: 'jest-preset-angular',
    section: 'Angular 22 on Jest',
    script: 'jest',
    packages: [...ANGULAR, ...JEST, 'jest-preset-angular@17'],
    files: {
      ...angularFiles('jest'),
      'setup-jest.ts': `import { setupZonelessTestEnv } from 'jest-preset-angular/setup-env/zoneless';
        setupZonelessTestEnv();`,
    },
  },
  {
    name: 'ng test on Jest',
    section: 'Angular 22 on Jest',
    edit: (code) => code.replace(/\(\{ preset.*\}\)/, '({})'),
    script: 'ng test',
    packages: [...ANGULAR, ...JEST, '@angular/cli@22', '@angular-builders/jest@22'],
    files: angularFiles('jest', { builder: '@angular-builders/jest:run' }),
  },
  {
    name: 'Nuxt',
    section: 'Nuxt 4',
    ...ON_VITEST,
    packages: ['nuxt@4', '@nuxt/test-utils@4', '@vue/test-utils@2', 'vitest@5', 'happy-dom@21'],
    files: forEach(COMPONENTS, (name, mount, unmount) => ({
      'nuxt.config.js': 'export default { telemetry: false };',
      [`app/${name}.vue`]: `<script setup>
        ${mount}
        onUnmounted(() => { ${unmount} });
        </script>
        <template><p>shown</p></template>`,
      [`app/${name}.test.js`]: `import { mountSuspended } from '@nuxt/test-utils/runtime';
        import { test } from 'vitest';
        import ${name} from './${name}.vue';
        test('${name}', async () => (await mountSuspended(${name})).unmount(), 120_000);`,
    })),
  },
  {
    name: 'SvelteKit',
    section: 'SvelteKit 2',
    ...ON_VITEST,
    packages: ['@sveltejs/kit@2', 'svelte@5', '@testing-library/svelte@5', 'vitest@4', 'jsdom@31'],
    files: forEach(COMPONENTS, (name, mount, unmount) => ({
      'src/app.html': '%sveltekit.head% <div>%sveltekit.body%</div>',
      [`src/${name}.svelte`]: `<script>
        $effect(() => {
          ${mount}
          return () => { ${unmount} };
        });
        </script>
        <p>shown</p>`,
      [`src/${name}.test.js`]: `import { render } from '@testing-library/svelte';
        import { test } from 'vitest';
        import ${name} from './${name}.svelte';
        test('${name}', () => void render(${name}));`,
    })),
  },
  {
    name: 'React Native',
    section: 'React Native 0.87',
    script: 'jest',
    packages: [
      'react-native@0.87',
      '@react-native/jest-preset@0.87',
      '@react-native/babel-preset@0.87',
      'react@19.2',
      '@testing-library/react-native@14',
      'test-renderer@1.2',
      'jest@29',
    ],
    files: nativeFiles,
  },
];
