// A back end's test file need not load the detectors of front ends.
import { FRAMEWORKS } from '../../core/frameworks.js';
import { STORES } from '../../core/stores.js';
import { PackageExports } from './package-exports.js';
import type { Watch } from './watch.js';
import { followWindows } from './windows.js';

/** All that those detectors follow. */
const PACKAGES = [
  ...['react', 'mobx', 'resize-observer-polyfill'],
  ...STORES.flatMap(({ packages }) => packages),
  ...FRAMEWORKS.flatMap(({ renderers }) => renderers.flatMap(({ packages }) => packages)),
];

export function onFirstFrontEnd(watch: Watch, listener: () => void): void {
  let hasCome = false;
  const noteSign = (): void => {
    if (hasCome) return;
    hasCome = true;
    listener();
  };
  followWindows(watch, noteSign);
  watch.shared(PackageExports).onSign(PACKAGES, watch.guard(noteSign));
}
