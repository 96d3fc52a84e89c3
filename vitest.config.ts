import { defineConfig } from 'vitest/config'
import { sourceAliases } from './test/support/aliases.ts'

/** Files that start Redis or a database, generate a Prisma client, or run the TypeScript compiler. */
const INTEGRATION = [
  'test/adapters/redis.test.ts',
  'test/adapters/sql.test.ts',
  'test/adapters/{drizzle,prisma,redis,workerd}-*.test.ts',
  'test/compat/guantr-prisma.test.ts',
  'test/compat/guantr-storage.test.ts',
  'test/filters/drizzle-*.test.ts',
  'test/filters/prisma*.test.ts',
  'test/filters/tenants.test.ts',
  'test/iam/servers.test.ts',
  'test/slips/better-auth.test.ts',
  'test/slips/drizzle.test.ts',
  'test/slips/prisma.test.ts',
  'test/types/nuxt.test.ts',
  'test/types/types.test.ts',
]

/** Files that run a second time, with Drizzle 1.0 in the place of 0.45. */
const DRIZZLE = ['test/{adapters,filters}/drizzle-*.test.ts']

/** Files that build real apps or drive Chromium. */
const E2E = ['test/e2e/**/*.test.ts']

export default defineConfig({
  resolve: { alias: sourceAliases },
  test: {
    exclude: ['**/node_modules/**', '**/.tmp/**', '**/fixtures/**'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    projects: [
      // `unit` takes whatever the others leave, so no file is left out.
      { extends: true, test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: [...INTEGRATION, ...E2E] } },
      { extends: true, test: { name: 'integration', include: INTEGRATION } },
      {
        extends: true,
        resolve: { alias: [{ find: /^drizzle-orm(?=\/|$)/, replacement: 'drizzle-orm-1' }] },
        test: { name: 'drizzle-1', include: DRIZZLE },
      },
      { extends: true, test: { name: 'e2e', include: E2E, testTimeout: 300_000, hookTimeout: 600_000 } },
    ],
    maxWorkers: 2,
  },
})
