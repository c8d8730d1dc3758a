// Finds the stores of the catalogue, through the exports that make them.
import { MEDIA_QUERY, STORES, type StoreLibrary } from '../../core/stores.js';
import type { Detector } from '../toolkit/detector.js';
import { followMethod } from '../toolkit/stubbed-methods.js';
import type { Watch } from '../toolkit/watch.js';
import { lookForStubs } from '../toolkit/windows.js';
import { StoreWatch } from './store-watch.js';

function followMaker(watch: Watch, stores: StoreWatch, maker: object, isLongLived: boolean): object {
  if (typeof maker !== 'function') return maker;
  return watch.wrap(maker, (proceed) => {
    let made: unknown;
    stores.making += 1;
    try {
      made = proceed();
    } finally {
      stores.making -= 1;
    }
    if (Object(made) !== made || stores.follow(made as object, isLongLived)) return made;
    return followMaker(watch, stores, made as object, isLongLived);
  });
}

function followLibrary(watch: Watch, library: StoreLibrary): void {
  const { packages, makers = [], getters = [], singletons = [] } = library;
  const stores = new StoreWatch(watch, library);
  watch.onExport(packages, makers, (maker) => followMaker(watch, stores, maker, false));
  watch.onExport(packages, getters, (getter) => followMaker(watch, stores, getter, true));
  watch.onExport(packages, singletons, (singleton) => {
    const { prototype } = singleton as { prototype?: object };
    if (!stores.follow(singleton, true) && prototype) stores.follow(prototype, true);
    return singleton;
  });
}

function followMediaQueries(watch: Watch): void {
  const queries = new StoreWatch(watch, MEDIA_QUERY);
  const toStandIn = (matchMedia: object): object =>
    watch.wrap(matchMedia, (proceed) => {
      const query = proceed();
      if (Object(query) === query) queries.follow(query as object, true);
      return query;
    });
  lookForStubs(watch, (window) => followMethod(window, 'matchMedia', toStandIn));
}

export default {
  name: 'stores',
  kind: 'subscription',
  only: 'tests',
  install(watch) {
    for (const library of STORES) followLibrary(watch, library);
    followMediaQueries(watch);
  },
} satisfies Detector;
