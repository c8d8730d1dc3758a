// Whether what a test has rendered is still mounted. That decides whether the component or the test has to clean up.
import { FRAMEWORKS, type Renderer } from '../../core/frameworks.js';
import type { Mount } from '../../core/scope.js';
import { followWindows } from '../toolkit/windows.js';
import type { Detector } from '../toolkit/detector.js';
import { definerOf } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';

type Tree = Record<string, unknown>;

function note({ test }: Watch, mount: Mount): void {
  const scope = test?.test ?? test;
  if (scope) scope.mounts = [...(scope.mounts ?? []).filter(({ isMounted }) => isMounted), mount];
}

function followRenderer(watch: Watch, framework: string, renderer: Renderer): void {
  const { packages, exports, argument, mountedBy, unmountedBy } = renderer;
  const mounts = new WeakMap<Tree, { framework: string; isMounted: boolean }>();

  function mount(tree: Tree): void {
    if (mounts.get(tree)?.isMounted) return;
    mounts.set(tree, { framework, isMounted: true });
    note(watch, mounts.get(tree)!);
  }

  function unmount(tree: unknown): void {
    const mounted = mounts.get(tree as Tree);
    if (mounted) mounted.isMounted = false;
  }

  const followed = new WeakSet<Tree>();
  function follow(tree: Tree): void {
    if (Object(tree) !== tree) return;
    if (!mountedBy) mount(tree);
    if (followed.has(tree)) return;
    followed.add(tree);
    if (mountedBy) watch.before(tree, mountedBy, () => mount(tree));
    const { method } = unmountedBy;
    if (method && typeof tree[method] === 'function') watch.after(tree, method, () => unmount(tree));
  }

  watch.onExport(packages, exports, (render) =>
    watch.wrap(render, (proceed, _self, args) => {
      const result = proceed();
      follow((argument === undefined ? result : args[argument]) as Tree);
      return result;
    }),
  );
  if (unmountedBy.export)
    watch.onExport(packages, [unmountedBy.export], (end) =>
      watch.wrap(end, (proceed, _self, [tree]) => (unmount(tree), proceed())),
    );
}

class AngularRoot implements Mount {
  readonly framework = 'Angular';

  constructor(private readonly element: WeakRef<{ isConnected: boolean }>) {}

  get isMounted(): boolean {
    return this.element.deref()?.isConnected === true;
  }
}

/** Angular marks each root with its version, and TestBed takes the roots away when it has destroyed their fixtures. */
function followAngular(watch: Watch): void {
  const instrumented = new WeakSet<object>();
  const currentWindow = followWindows(watch);
  watch.on('testBegins', () => {
    const window = currentWindow() as { document: { documentElement: object } } | undefined;
    if (!window || !('ngDevMode' in window)) return;
    const definer = definerOf(window.document.documentElement, 'setAttribute');
    if (instrumented.has(definer)) return;
    instrumented.add(definer);
    watch.after<{ isConnected: boolean }>(definer, 'setAttribute', (element, [name]) => {
      if (name === 'ng-version' && element.isConnected) note(watch, new AngularRoot(new WeakRef(element)));
    });
  });
}

export default {
  name: 'components',
  kind: 'timer',
  only: 'tests',
  install(watch) {
    for (const { name, renderers } of FRAMEWORKS)
      for (const renderer of renderers) followRenderer(watch, name, renderer);
    followAngular(watch);
  },
} satisfies Detector;
