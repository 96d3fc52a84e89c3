// npm run bench:filters: filters beside hand-written ones, on a million rows in Postgres. See docs/reference/performance.md.
import { spawnSync } from 'node:child_process'
import { startPostgres } from '../test/support/postgres.ts'
import { bundle } from './bundle.ts'

const entry = await bundle('filter-queries', `import { compareAll } from './filter-queries.ts'
await compareAll(process.argv[2])`)

const server = await startPostgres()
process.exitCode = spawnSync(process.execPath, [entry, server.url], { stdio: 'inherit' }).status ?? 1
server.close()
