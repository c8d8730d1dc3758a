// What is known about the frameworks whose components leak, as data.
import type { Frame, Origin } from './origin.js';

/** A function that renders a tree of components. */
export interface Renderer {
  packages: string[];
  exports: string[];
  /** The argument that stands for the tree. Without it, the result does. */
  argument?: number;
  /** The tree's method that mounts it, where the call itself does not. */
  mountedBy?: string;
  /** A method of the tree, or an export that takes it. */
  unmountedBy: { method?: string; export?: string };
  /** Outside act(), its components clean up on a timer. */
  needsAct?: boolean;
}

export interface Framework {
  name: string;
  /** They call a component's code. */
  packages: string[];
  /** Whether these functions of theirs, innermost first, are running a test's code or a service's. */
  callsOther?: (names: string[]) => boolean;
  /** A language of its own, in which each file is one component. */
  files?: RegExp;
  /** The methods that it calls on a component, which a test may also call by itself. */
  hooks?: RegExp;
  renderers: Renderer[];
  /** Where a component releases things. */
  cleanUp: string;
  /** Its own way to end an RxJS subscription. */
  unsubscribe?: string;
  /** How tests unmount what they have rendered. */
  unmount: string;
}

/** It makes a component, or calls a hook, a listener or an effect. */
const ANGULAR_CALLS = /^(getNodeInjectable|callHook|executeListener|refreshView)/;

export const FRAMEWORKS: readonly Framework[] = [
  {
    name: 'React',
    packages: ['react-dom', 'react-test-renderer', 'react-reconciler'],
    callsOther: ([name]) => /^(act$|actWith|batchedUpdates|flushSync)/.test(name!),
    renderers: [
      { packages: ['react-dom'], exports: ['createRoot', 'hydrateRoot'], unmountedBy: { method: 'unmount' } },
      {
        packages: ['react-dom'],
        exports: ['render', 'hydrate'],
        argument: 1,
        unmountedBy: { export: 'unmountComponentAtNode' },
        needsAct: true,
      },
      {
        packages: ['react-test-renderer', 'test-renderer'],
        exports: ['create', 'createRoot'],
        unmountedBy: { method: 'unmount' },
        needsAct: true,
      },
    ],
    cleanUp: 'the clean-up that an effect returns, or in componentWillUnmount()',
    unmount: "Call unmount(), or Testing Library's cleanup() in afterEach.",
  },
  {
    name: 'Vue',
    packages: ['@vue/runtime-core', '@vue/runtime-dom'],
    files: /\.vue$/,
    renderers: [
      {
        packages: ['vue', '@vue/runtime-dom'],
        exports: ['createApp', 'createSSRApp'],
        mountedBy: 'mount',
        unmountedBy: { method: 'unmount' },
      },
    ],
    cleanUp: 'onUnmounted(), or in the unmounted hook',
    unmount: 'Call unmount(), or enableAutoUnmount(afterEach) from @vue/test-utils.',
  },
  {
    name: 'Svelte',
    packages: ['svelte'],
    files: /\.svelte$/,
    renderers: [
      { packages: ['svelte'], exports: ['mount', 'hydrate'], unmountedBy: { export: 'unmount' } },
      // Svelte 4.
      {
        packages: ['svelte/runtime'],
        exports: ['init'],
        argument: 0,
        unmountedBy: { method: '$destroy', export: 'destroy_component' },
      },
    ],
    cleanUp: 'onDestroy(), or in the function that onMount() or $effect() returns',
    unmount: "Call unmount(), or Testing Library's cleanup() in afterEach.",
  },
  {
    name: 'Angular',
    packages: ['@angular/core'],
    callsOther: (names) => names.includes('hydrate') || !names.some((name) => ANGULAR_CALLS.test(name)),
    hooks: /^ng[A-Z]/,
    // Its roots are found in the document.
    renderers: [],
    cleanUp: 'ngOnDestroy(), or through DestroyRef',
    unsubscribe: 'Or end its pipe with takeUntilDestroyed(destroyRef), where destroyRef is inject(DestroyRef).',
    unmount: 'Call fixture.destroy(), or leave teardown.destroyAfterEach on in TestBed.',
  },
];

const nameOf = ({ site }: Frame): string => site.getFunctionName()?.split('.').at(-1) ?? '';

function isRunBy({ packages, callsOther, files, hooks }: Framework, { frames, userFrames }: Origin): boolean {
  const outer = frames.slice(frames.indexOf(userFrames[0]!));
  const callers = outer.filter((frame) => packages.includes(frame.package!)).map(nameOf);
  if (callers.length > 0) return callsOther?.(callers) !== true;
  return userFrames.some((frame) => files?.test(frame.file) || hooks?.test(nameOf(frame)));
}

/** The framework, if a component's code has opened it. */
export const frameworkOf = (origin: Origin): Framework | undefined =>
  origin.userFrames.length > 0 ? FRAMEWORKS.find((framework) => isRunBy(framework, origin)) : undefined;

/** Whether a framework stands between the resource and the user's line. */
export const passesThroughFramework = ({ packages }: Origin): boolean =>
  FRAMEWORKS.some((framework) => framework.packages.some((name) => packages.includes(name)));
