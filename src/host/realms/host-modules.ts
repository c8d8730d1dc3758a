import { createRequire } from 'node:module';

export type Modules = NodeJS.Dict<NodeJS.Module>;

/** What Node itself has loaded, outside any sandbox. */
export const hostModules: Modules = createRequire(import.meta.url).cache;

export const exportsOfProject = (modules: Modules): unknown[] =>
  Object.keys(modules).flatMap((file) => (file.includes('node_modules') ? [] : [modules[file]?.exports as unknown]));
