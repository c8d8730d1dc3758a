// What is known about single libraries, as data. A library that is not here is judged by the general rules.
// What to call a library's timers, servers and the like, and how to release them, is in judge/catalogue.
// How to recognise, read and release a driver's pools and clients is code, and lives in that driver's detector.

export type Role =
  /** What it opens is the runner's business, though it runs inside a test. */
  | 'runner'
  /** What any package opens while this one is on the stack is the runner's too. */
  | 'transformer'
  /** A module is being evaluated while it is on the stack. */
  | 'module loader'
  /** It only passes a call on, so its frames are left out of a stack. */
  | 'go-between'
  /** It keeps every mock until the file ends, with its calls. */
  | 'mocks'
  | 'dom'
  /** It parks and closes its own sockets, and its requests are reported as requests. */
  | 'fetch'
  | 'websocket'
  /** It gives out no handle for its timers, so nobody can clear them. */
  | 'keeps its timers'
  /** It adds a listener only when asked to, on its caller's behalf. */
  | 'listens for its caller'
  /** Each call of the user's adds a listener of its own, and gives a way to remove it. */
  | 'listens for each call'
  /** It is seldom called but by another library, which is then the one to name. */
  | 'works for its caller'
  /** It calls a waiter back from within somebody else's release(), whose line is then on the stack. */
  | 'calls back from a release'
  /** It opens connections as it sees fit, so its connecting is no step of its caller's. */
  | 'connects for itself'
  /** It subscribes on a client of its own, at first need, and stays subscribed until it is closed. */
  | 'subscribes for itself'
  /** It finishes its writes by itself, and calls nobody back. */
  | 'writes in the background'
  /** It makes up a new name each time, as mkdtemp() does, so what it makes is no cache. */
  | 'names temporary files'
  /** It writes where its caller tells it to. */
  | 'writes for its caller';

export interface Library {
  /** `*` stands for any ending. */
  packages: string[];
  /** Copies of its code that are bundled into another package. */
  files?: RegExp;
  roles?: Role[];
  /** Globals that it sets for itself, some only when it is first used. */
  globals?: RegExp;
  /** A field that its stubs of functions have. */
  stubField?: string;
  /** The class in which it keeps its mocks. */
  mockClass?: string;
  /** Patterns for what follows `() =>` in the callbacks of the timers that it sets for each test, hook and report. */
  timerTexts?: string[];
  /** The async types of the jobs that its native code gives to the thread pool. */
  asyncJobs?: string[];
  /** The function in which it releases whatever is still checked out, in order to close its pool. */
  releasesAllIn?: string;
  /** The function from which it calls the user's set-up of a connection, which is then already checked out. */
  setsUpIn?: string;
}

export const CATALOGUE: readonly Library[] = [
  // Runners
  {
    packages: ['vitest', '@vitest/*', 'vite', 'tinypool', 'vite-plus', '@voidzero-dev/vite-plus-*'],
    roles: ['runner'],
    globals: /^__(vite|vi_)/i,
    mockClass: 'FakeTimers',
    timerTexts: [
      String.raw`([^]{0,60}|[^]{0,200}deadline\.settle\(\)[^]{0,200})rejectTimeoutError\(`,
      String.raw` \{\s+pendingCall = \w+( 0)?;\s+call\.apply\(this, args\);\s+\}$`,
      String.raw`[^]{0,200}\[birpc\] timeout on calling`,
      String.raw` call\.bind\(this\)\(\.\.\.args\)$`,
    ],
  },
  {
    packages: ['vite-node'],
    files: /[\\/]vite(st|-plus-\w+)?[\\/]dist[\\/].*module-(evaluator|runner)/,
    roles: ['runner', 'module loader'],
  },
  {
    packages: ['jest', '@jest/*', 'expect', 'jest-circus', 'jest-runner', 'jest-snapshot', 'jest-worker', 'jest-util'],
    roles: ['runner'],
    globals: /^__jest/i,
    timerTexts: [String.raw`[^]{0,60}_makeTimeoutMessage\(`],
  },
  { packages: ['jest-environment-node', 'jest-environment-jsdom'], roles: ['runner'] },
  // Jest's --notify starts it.
  { packages: ['node-notifier'], roles: ['runner'] },
  { packages: ['jest-runtime'], roles: ['runner', 'module loader'] },
  { packages: ['@jest/transform', 'source-map-support'], roles: ['transformer'] },

  // Mocks
  { packages: ['jest-mock'], roles: ['go-between', 'mocks'], stubField: '_isMockFunction', mockClass: 'ModuleMocker' },
  {
    packages: ['@vitest/spy', 'tinyspy'],
    files: /[\\/](vitest[\\/]dist[\\/]chunks[\\/]spy\.|dist[\\/]@vitest[\\/]spy[\\/])/,
    roles: ['go-between', 'mocks'],
  },
  { packages: ['@sinonjs/fake-timers', '@jest/fake-timers'], roles: ['runner', 'mocks'], stubField: 'clock' },
  { packages: ['sinon'], roles: ['go-between'], stubField: 'isSinonProxy' },
  { packages: ['msw'], globals: /^__msw/i },

  // Other tools
  { packages: ['istanbul-lib-instrument'], globals: /^__cov/i },
  { packages: ['@stryker-mutator/*'], globals: /^__stryker/i },
  { packages: ['wallaby'], globals: /^__wallaby/i },
  { packages: ['core-js'], globals: /^__core-js/i },
  { packages: ['regenerator-runtime'], globals: /^regeneratorRuntime$/ },
  { packages: ['@sentry/*'], globals: /^__sentry/i },

  // Front ends
  { packages: ['jsdom', 'happy-dom'], roles: ['go-between', 'dom'] },
  { packages: ['@happy-dom/jest-environment'], roles: ['go-between'] },
  // It waits 3 s for its developer tools wherever the DOM is not jsdom, and times its async components.
  { packages: ['@vue/runtime-core'], roles: ['keeps its timers'], globals: /^__vue/i },
  { packages: ['pinia', 'vue-i18n'], globals: /^__(pinia|intlify)/i },
  { packages: ['react', 'preact', 'next'], globals: /^__(p?react|next)/i },
  { packages: ['@testing-library/react'], globals: /^IS_REACT_ACT_ENVIRONMENT$/ },
  { packages: ['@angular/core'], globals: /^ngDevMode$/ },
  { packages: ['@angular/platform-browser'], roles: ['listens for each call'] },
  { packages: ['zone.js'], globals: /^__(zone|ng)/i },
  { packages: ['svelte'], globals: /^__svelte/i },
  { packages: ['solid-js'], globals: /^(Solid\$\$|_\$HY)$/ },
  { packages: ['lit'], globals: /^__lit/i },
  { packages: ['lit-html', '@lit/reactive-element'], globals: /^(lit\w+|reactiveElement)Versions$/ },
  { packages: ['@apollo/client', '@tanstack/*', 'mobx'], globals: /^__(apollo|tanstack|mobx)/i },
  { packages: ['styled-components', '@emotion/*'], globals: /^__(styled|emotion)/i },
  { packages: ['rxjs*'], roles: ['listens for its caller'] },

  // The network
  { packages: ['undici'], roles: ['fetch'] },
  { packages: ['undici', 'mongodb', 'postgres', 'pg-pool', '@grpc/*'], roles: ['connects for itself'] },
  { packages: ['ws'], roles: ['websocket'] },
  { packages: ['follow-redirects', 'cross-spawn'], roles: ['works for its caller'] },

  // Databases
  { packages: ['pg-pool'], roles: ['calls back from a release'] },
  {
    packages: [
      'pg',
      'pg-*',
      'postgres',
      'mysql2',
      'mariadb',
      'generic-pool',
      'tarn',
      'sequelize-pool',
      '@prisma/*',
      '@redis/*',
      'ioredis',
      'mongodb',
    ],
    roles: ['works for its caller'],
  },
  { packages: ['typeorm'], releasesAllIn: 'closePool' },
  { packages: ['kysely'], setsUpIn: 'acquireConnection' },
  { packages: ['bull', 'bee-queue'], roles: ['subscribes for itself'] },

  // Password hashes
  {
    packages: ['bcrypt'],
    asyncJobs: ['bcrypt:SaltAsyncWorker', 'bcrypt:EncryptAsyncWorker', 'bcrypt:CompareAsyncWorker'],
  },
  { packages: ['argon2'], asyncJobs: ['argon2:HashWorker'] },

  // Files
  { packages: ['sonic-boom'], roles: ['writes in the background'] },
  { packages: ['graceful-fs'], roles: ['go-between'] },
  { packages: ['tmp', 'tmp-promise', 'temp', 'tempy', 'temp-write'], roles: ['names temporary files'] },
  {
    packages: ['multer', 'formidable', 'multiparty', 'express-fileupload', '@fastify/multipart'],
    roles: ['names temporary files'],
  },
  {
    packages: ['fs-extra', 'jsonfile', 'universalify', 'fs-jetpack', 'mz', 'thenify', 'pify', 'shelljs'],
    roles: ['writes for its caller'],
  },
  {
    packages: ['mkdirp', 'make-dir', 'write-file-atomic', 'write-json-file', 'cpy', 'copy-file', 'move-file'],
    roles: ['writes for its caller'],
  },
];
