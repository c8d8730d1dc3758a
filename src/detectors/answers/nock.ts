import { withoutQuery } from '../../core/units.js';
import type { Detector } from '../toolkit/detector.js';
import { hasMethods, oncePerDefiner } from '../toolkit/shapes.js';
import { Answers } from './answers.js';

interface NockScope {
  keyedInterceptors: Record<string, object[] | undefined>;
}

export default {
  name: 'nock',
  kind: 'state',
  only: 'tests',
  install(watch) {
    const answers = new Answers(watch);

    /** The key is the method and the URL. */
    function follow(scope: NockScope, key: string, interceptor: object): void {
      const noteUse = answers.queue(
        () => ({
          description: `nock interceptor for ${withoutQuery(key).replace(/\/\/[^/]*@/, '//')}, left in place`,
          fix: 'Call nock.cleanAll() in afterEach.',
        }),
        () => scope.keyedInterceptors[key]?.includes(interceptor) === true,
      );
      if (noteUse) watch.after(interceptor, 'markConsumed', noteUse);
    }

    watch.onEmitterClass({
      matches: (prototype) => hasMethods(prototype, 'pendingMocks', 'intercept', 'add'),
      instrument: oncePerDefiner('pendingMocks', (prototype) =>
        watch.after<NockScope>(prototype, 'add', (scope, [key, interceptor]) =>
          follow(scope, key as string, interceptor as object),
        ),
      ),
    });
  },
} satisfies Detector;
