// Most test files use no driver, and need not load the detectors of any.
import type { Detector } from './detector.js';
import type { Watch } from './watch.js';

export interface Driver {
  load: () => { default: Detector };
  /** One must come no later than the module or the class that the detector waits for. A false one costs little. */
  signs: string[];
}

export const driver = (load: Driver['load'], ...signs: string[]): Driver => ({ load, signs });

/** The drivers are loaded as one part, so the first sign stands for all. */
export function onFirstSign(watch: Watch, drivers: Driver[], listener: () => void): void {
  const signs = drivers.flatMap((each) => each.signs);
  const folders = signs.filter((sign) => sign.startsWith('/'));
  const methods = signs.filter((sign) => !sign.startsWith('/'));
  let hasCome = false;
  const noteSign = (): void => {
    if (hasCome) return;
    hasCome = true;
    listener();
  };
  watch.onModule({ test: (file) => !hasCome && folders.some((folder) => file.includes(folder)) }, noteSign);
  watch.onEmitterClass({
    matches: (prototype) => !hasCome && methods.some((method) => method in prototype),
    instrument: noteSign,
  });
}
