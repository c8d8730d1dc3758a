// The verdict is the last of a test's `onFinished` hooks, and Vitest keeps the others until it is over. They hold the
// test's variables, and what each `expect().resolves` was given.
import type { Hook, Test } from './vitest-api.js';

function once(hook: Hook | undefined): Hook {
  return (...args) => {
    const run = hook;
    hook = undefined;
    return run?.(...args);
  };
}

export function dropHooksOnceRun(test: Test): void {
  if (test.onFinished && test.onFinished.length > 1) test.onFinished = test.onFinished.map(once);
}
