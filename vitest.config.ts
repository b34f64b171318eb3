import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/file-setup.ts',
    // Tests run real servers, often on small machines. These limits only catch a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    teardownTimeout: 60_000,
    expect: { poll: { timeout: 120_000, interval: 100 } },
    // One more than a small machine has cores, since tests often wait for a server.
    maxWorkers: 3,
    // Files share a worker's modules: loading and warming them again for each took longer than most files' tests.
    isolate: false,
    unstubEnvs: true,
    // graphql ships as both CommonJS and ESM, and refuses a schema built by the other copy.
    alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }],
  },
});
