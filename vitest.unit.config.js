// The tests beside the source. They need no build and no server. `npm test` runs them too, with leakproof switched on.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{src,packages}/**/*.test.{js,ts}'],
    // Some try thousands of generated inputs.
    testTimeout: 60_000,
  },
});
