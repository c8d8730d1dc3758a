import { Window } from 'happy-dom';
import { Window as OldWindow } from 'happy-dom14';
import { expect, test } from 'vitest';
import { listenersOf, realWindowOf } from './event-target-listeners.js';

test.each([
  ['happy-dom', Window],
  ['happy-dom 14', OldWindow],
])('the window of %s is found, and its listeners', async (_name, Type) => {
  const window = new Type();
  const listener = () => {};
  window.addEventListener('resize', listener);
  const found = realWindowOf(window.document);
  expect([listenersOf(found, 'resize'), listenersOf(found, 'click')]).toEqual([[listener], []]);
  await window.happyDOM.close();
});
