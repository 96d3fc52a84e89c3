// What a page costs the server: one nearly empty app, built with and without the module.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../test/support/aliases.ts'
import { buildApp, serve, writeFiles } from '../test/support/app.ts'
import type { Server } from '../test/support/app.ts'
import { outDir } from './bundle.ts'
import { median } from './clock.ts'

const REQUESTS_A_ROUND = 200
/** The compiler works on for some thousands of requests. */
const WARM_UP_ROUNDS = 25

const ACCESS = `import { defineAccess } from 'nuxt-can/core'

const rulesOf = (count, fieldOf = name => name) => Array.from({ length: count }, (_, i) => {
  const type = i >> 2
  const resource = 'resource' + type
  const own = { [fieldOf('authorId', type)]: ['eq', '$ctx.id'] }
  return [
    { effect: 'allow', action: 'read', resource },
    { effect: 'allow', action: 'update', resource, condition: own },
    { effect: 'allow', action: 'delete', resource, condition: own },
    { effect: 'deny', action: 'update', resource, condition: { [fieldOf('locked', type)]: ['eq', true] } },
  ][i % 4]
})

export default defineServerAccess({
  policy: defineAccess({
    strict: true,
    roles: {
      member: { rules: rulesOf(50) },
      manager: { rules: rulesOf(500) },
      auditor: { rules: rulesOf(500, (name, type) => name + type) },
    },
  }),
  subject: event => ({ id: getHeader(event, 'x-user'), roles: [getHeader(event, 'x-role')] }),
})`

function filesOf(modules: string[], condition: string): Record<string, string> {
  const config = { modules, compatibilityDate: '2026-01-01', devtools: { enabled: false } }
  return {
    'nuxt.config.ts': `export default defineNuxtConfig(${JSON.stringify(config)})`,
    'app/pages/index.vue': `<template><main><button ${condition}>Edit</button></main></template>`,
    'server/routes/time.ts': 'export default defineEventHandler(() => process.cpuUsage())',
  }
}

const APPS = {
  bare: filesOf([], 'v-if="$route.path"'),
  guarded: { ...filesOf([join(root, 'src/module')], 'v-can="can.resource1.update"'), 'server/access.ts': ACCESS },
}

const PAGES: [title: string, app: keyof typeof APPS, role: string, targets: string][] = [
  ['No module', 'bare', '', ''],
  ['A user with 50 rules', 'guarded', 'member', ''],
  ['A user with 500 rules', 'guarded', 'manager', '1.5×, 25 kB'],
  ['The same, where each type has field names of its own', 'guarded', 'auditor', ''],
]

let users = 0

/** Each request is a new user's. */
async function load(server: Server, role: string): Promise<string> {
  users++
  const response = await fetch(server.url, { headers: { 'x-role': role, 'x-user': `user-${users}` } })
  const html = await response.text()
  if (!response.ok || !html.includes('<button>Edit')) throw new Error(`The page is not as it should be:\n${html}`)
  return html
}

/** Milliseconds that the server's process has used, on all its threads. */
async function timeUsedBy(server: Server): Promise<number> {
  const { user, system } = await (await fetch(`${server.url}/time`)).json() as NodeJS.CpuUsage
  return (user + system) / 1000
}

async function timeOfPage(server: Server, role: string): Promise<number> {
  const start = await timeUsedBy(server)
  for (let i = 0; i < REQUESTS_A_ROUND; i++) await load(server, role)
  return (await timeUsedBy(server) - start) / REQUESTS_A_ROUND
}

async function report(servers: Server[], rounds: number): Promise<void> {
  const times = PAGES.map((): number[] => [])
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
    for (const turn of PAGES.keys()) {
      const page = (turn + round + WARM_UP_ROUNDS) % PAGES.length
      const time = await timeOfPage(servers[page]!, PAGES[page]![2])
      if (round >= 0) times[page]!.push(time)
    }
  }

  const sizes = await Promise.all(PAGES.map(async ([, , role], i) => Buffer.byteLength(await load(servers[i]!, role))))
  console.log('\n| Page | Time | Beside no module | Added HTML | Limits |\n|---|--:|--:|--:|--:|')
  for (const [i, [title, , , targets]] of PAGES.entries()) {
    const ratio = median(times[i]!.map((time, round) => time / times[0]![round]!))
    const added = (sizes[i]! - sizes[0]!) / 1000
    console.log(`| ${title} | ${median(times[i]!).toFixed(2)} ms | ${ratio.toFixed(2)}× | ${added.toFixed(1)} kB | ${targets} |`)
  }
}

/** Each row has a server of its own, so that none pays for another's garbage. */
export async function benchPages(rounds: number): Promise<void> {
  for (const [name, files] of Object.entries(APPS)) {
    rmSync(join(outDir, name), { recursive: true, force: true })
    await buildApp(writeFiles(join(outDir, name), files))
  }
  const servers: Server[] = []
  try {
    for (const [, app] of PAGES) servers.push(await serve(join(outDir, app), { env: { NODE_ENV: 'production' } }))
    await report(servers, rounds)
  }
  finally {
    await Promise.all(servers.map(server => server.stop()))
  }
}
