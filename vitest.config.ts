import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    // Only a hang should trip these: nothing here is a timed test.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
