import { TRACKING_HOOK, type TrackingHook } from '../../core/resource-tracker.js';
import type { Detector } from '../toolkit/detector.js';

export default {
  name: 'ResourceTracker',
  kind: 'tracked',
  install(watch) {
    const hook: TrackingHook = watch.guard((name, isReleased) => {
      watch.open({
        kind: 'tracked',
        status: () => (isReleased() ? 'closed' : 'idle'),
        describe: () => ({
          description: `${name}, acquired and not released`,
          fix: 'Call release() on its handle, or declare it with `using`.',
        }),
      });
    });
    watch.on('realm', (realm) => Object.defineProperty(realm, TRACKING_HOOK, { value: hook, configurable: true }));
  },
} satisfies Detector;
