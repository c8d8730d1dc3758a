// A MobX reaction subscribes to whatever it reads, so it has no one store. MobX numbers all that it makes.
import type { Description } from '../../core/resource.js';
import { runningTests } from '../../host/async/context.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import type { Detector } from '../toolkit/detector.js';
import { Subscription } from './subscription.js';

interface Dependency {
  name: string;
  dependencies?: Dependency[];
}

interface MobX {
  getDependencyTree(disposer: unknown): Dependency;
  _getGlobalState(): { mobxGuid: number };
}

const WORDS: Description = {
  description: 'MobX reaction to a shared observable',
  fix: 'Keep the disposer that this call returns, and call it.',
};

const lastNumberOf = (mobx: MobX): number => mobx._getGlobalState().mobxGuid;

/** A name such as `Cart@3.items` has the number. A reaction that was disposed of depends on nothing. */
const readsUpTo = ({ dependencies = [] }: Dependency, last: number): boolean =>
  dependencies.some((each) => Number(/@(\d+)/.exec(each.name)?.[1]) <= last || readsUpTo(each, last));

export default {
  name: 'MobX',
  kind: 'subscription',
  only: 'tests',
  install(watch) {
    let loaded: WeakRef<MobX> | undefined;
    let lastBeforeTest = 0;

    watch.on('testBegins', () => {
      const mobx = loaded?.deref();
      // A concurrent test must not take another's observables for older ones.
      if (runningTests.size === 1) lastBeforeTest = mobx ? lastNumberOf(mobx) : 0;
    });
    watch.onExport(['mobx'], ['autorun', 'reaction'], (react, exports) => {
      const mobx = exports as MobX;
      if (!('_getGlobalState' in mobx)) return react;
      if (loaded?.deref() !== mobx) [loaded, lastBeforeTest] = [new WeakRef(mobx), 0];
      return watch.wrap(react, (proceed) => {
        const disposer = proceed();
        const [owner, last] = [watch.test, lastBeforeTest];
        if (!owner) return disposer;
        const origin = watch.capture(SHALLOW_DEPTH);
        const isKept = (): boolean => readsUpTo(mobx.getDependencyTree(disposer), last);
        watch.open(new Subscription('subscription', WORDS, origin, isKept), origin, owner);
        return disposer;
      });
    });
  },
} satisfies Detector;
