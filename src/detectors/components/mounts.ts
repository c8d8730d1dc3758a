// Whether what a test has rendered is still mounted. That decides whether the component or the test has to clean up.
import { FRAMEWORKS, type Renderer } from '../../core/frameworks.js';
import type { Origin } from '../../core/origin.js';
import type { Mount } from '../../core/scope.js';
import { isStandIn } from '../../host/built-ins/patch.js';
import type { Detector } from '../toolkit/detector.js';
import { definerOf } from '../toolkit/shapes.js';
import { isStub } from '../toolkit/stubs.js';
import { Unmounting } from '../toolkit/unmounting.js';
import type { Watch } from '../toolkit/watch.js';
import { followWindows } from '../toolkit/windows.js';

type Tree = Record<string, unknown>;

function note({ test }: Watch, mount: Mount): void {
  const scope = test?.test ?? test;
  if (scope) scope.mounts = [...(scope.mounts ?? []).filter(({ hasCleanedUp }) => !hasCleanedUp), mount];
}

const isInAct = ({ frames }: Origin): boolean =>
  frames.some(({ source, site }) => source === 'package' && /\b(act|actWith\w+)$/.test(site.getFunctionName() ?? ''));

function followRenderer(watch: Watch, framework: string, renderer: Renderer): void {
  const { packages, exports, argument, mountedBy, unmountedBy, needsAct } = renderer;
  const mounts = new WeakMap<Tree, { -readonly [Key in keyof Mount]: Mount[Key] }>();

  function mount(tree: Tree): void {
    if (mounts.get(tree)?.isMounted) return;
    mounts.set(tree, { framework, isMounted: true, hasCleanedUp: false });
    note(watch, mounts.get(tree)!);
  }

  function unmount(tree: unknown): void {
    const mounted = mounts.get(tree as Tree);
    if (!mounted?.isMounted) return;
    for (const listener of watch.shared(Unmounting).listeners) listener();
    mounted.isMounted = false;
    mounted.hasCleanedUp = !needsAct || isInAct(watch.capture());
  }

  /** A tree's own method may be called apart from it. */
  function followMethodOf(tree: Tree, name: string | undefined, listener: (tree: Tree) => void): void {
    if (!name || typeof tree[name] !== 'function' || isStandIn(tree[name]) || isStub(tree[name])) return;
    const definer = definerOf(tree, name);
    const own = definer === tree ? tree : undefined;
    watch.before<Tree>(definer, name, own ? () => listener(own) : listener);
  }

  function follow(tree: Tree): void {
    if (Object(tree) !== tree) return;
    if (!mountedBy) mount(tree);
    followMethodOf(tree, mountedBy, mount);
    followMethodOf(tree, unmountedBy.method, unmount);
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

  get hasCleanedUp(): boolean {
    return !this.isMounted;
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
