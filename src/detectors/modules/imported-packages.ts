// Under Vitest, an ES module's exports are followed as the project's code imports them.
import type { Detector } from '../toolkit/detector.js';
import { PackageExports } from '../toolkit/package-exports.js';
import { DYNAMIC_IMPORT, followImports, STATIC_IMPORT } from '../toolkit/vite-modules.js';

export default {
  name: 'imported packages',
  kind: 'subscription',
  only: 'tests',
  install(watch) {
    const packages = watch.shared(PackageExports);
    followImports(watch, [STATIC_IMPORT, DYNAMIC_IMPORT], (load) =>
      watch.wrap(load, (proceed, _self, [id]) => {
        const loading = proceed() as Promise<object>;
        if (typeof id !== 'string' || !packages.wants(id)) return loading;
        return loading.then((namespace) => watch.attempt(() => packages.ofImport(id, namespace), namespace));
      }),
    );
  },
} satisfies Detector;
