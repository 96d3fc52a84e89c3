import { defineConfig } from 'vitest/config'
import { sourceAliases } from './test/support/aliases.ts'

export default defineConfig({
  resolve: { alias: sourceAliases },
  test: {
    exclude: ['**/node_modules/**', '**/.tmp/**', '**/fixtures/**'],
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/e2e/**'], testTimeout: 60_000, hookTimeout: 120_000 } },
      { extends: true, test: { name: 'e2e', include: ['test/e2e/**/*.test.ts'], testTimeout: 300_000, hookTimeout: 600_000 } },
    ],
    maxWorkers: 2,
  },
})
