// jsdom's selector engine keeps the nodes that it last looked at, and so a whole tree that the test has unmounted.
import type { Detector } from '../toolkit/detector.js';
import { isStub } from '../toolkit/stubs.js';
import { followWindows } from '../toolkit/windows.js';

interface Document {
  querySelectorAll(selector: string): unknown;
}

export default {
  name: 'selector caches',
  kind: 'heap',
  only: 'tests',
  install(watch) {
    const currentWindow = followWindows(watch);
    watch.on('beforeCollection', () => {
      const document = (currentWindow() as { document?: Document } | undefined)?.document;
      if (document && !isStub(Reflect.get(document, 'querySelectorAll'))) document.querySelectorAll(':root');
    });
  },
} satisfies Detector;
