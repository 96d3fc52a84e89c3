// npm run bench [work…]: nuxt-can beside CASL, permix and hand-written code, and `pages`. See docs/reference/performance.md.
import { fork } from 'node:child_process'
import type { ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { cpus } from 'node:os'
import { join } from 'node:path'
import { bundle } from './bundle.ts'
import { median } from './clock.ts'
import { benchPages } from './pages.ts'
import type { Order } from './worker.ts'

const ROUNDS = Number(process.env.ROUNDS ?? 15)
const BUDGET = 60

const WORKS: [name: string, title: string, target: number][] = [
  ['plain', 'A check with no condition', 1.5],
  ['ownership', 'Ownership with a deny, over 20 resource types', 2],
  ['wide', 'The same over 50 types, with 100 field names', 2],
  ['nested', 'A nested condition with a list', 3],
  ['many', 'One check among 10,000 rules', 8],
  ['request', 'A request: a checker from 80 rules, then 5 checks', 20],
  ['call', 'Server render of 3,000 guards, beside `v-if="can()"`', 1.5],
  ['component', 'The same, beside CASL\'s `<Can>`', 20],
]

const CONTENDERS: [name: string, file: string, alias?: Record<string, string>][] = [
  ['nuxt-can', 'nuxt-can'],
  ['CASL 6', 'casl'],
  ['CASL 7', 'casl', { '@casl/ability': join(import.meta.dirname, 'casl7-for-vue.ts') }],
  ['permix', 'permix'],
  ['Hand-written', 'plain'],
]

async function ask<T>(child: ChildProcess, order: Order): Promise<T | null> {
  child.send(order)
  return (await once(child, 'message'))[0]
}

async function benchChecks(works: typeof WORKS): Promise<void> {
  const children = await Promise.all(CONTENDERS.map(async ([, file, alias], i) => {
    const entry = await bundle(`contender-${i}`, `import { contender } from './contenders/${file}.ts'\nimport { serve } from './worker.ts'\nserve(contender)`, alias)
    return fork(entry, { env: { ...process.env, NODE_ENV: 'production' } }).on('exit', code => code && process.exit(code))
  }))

  try {
    for (const [work] of WORKS) {
      const answers = await Promise.all(children.map(child => ask<string>(child, { work })))
      const odd = answers.findIndex(answer => answer !== null && answer !== answers.at(-1))
      if (odd >= 0) throw new Error(`${CONTENDERS[odd]![0]} and the hand-written code disagree on "${work}".`)
    }

    const times = works.map(() => children.map((): number[] => []))
    // The first two rounds warm up. In each round a different contender goes first.
    for (let round = -2; round < ROUNDS; round++) {
      for (const [w, [work]] of works.entries()) {
        for (const turn of children.keys()) {
          const c = (turn + round + 2) % children.length
          const time = await ask<number>(children[c]!, { work, budget: BUDGET })
          if (round >= 0 && time !== null) times[w]![c]!.push(time)
        }
      }
    }

    console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}. Medians of ${ROUNDS} rounds, as speed relative to the faster CASL.\n`)
    console.log(`| Work | ${CONTENDERS.map(([name]) => name).join(' | ')} | Target | nuxt-can, ns |\n|---|${'--:|'.repeat(CONTENDERS.length + 2)}`)
    for (const [w, [, title, target]] of works.entries()) {
      const [ours, casl6, casl7] = times[w]! as [number[], number[], number[]]
      const casl = median(casl6) < median(casl7) ? casl6 : casl7
      const ratios = times[w]!.map(rounds => rounds.length ? `${median(rounds.map((time, round) => casl[round]! / time)).toFixed(1)}×` : '')
      console.log(`| ${title} | ${ratios.join(' | ')} | ${target}× | ${median(ours).toFixed(0)} |`)
    }
  }
  finally {
    for (const child of children) child.kill()
  }
}

const isWanted = (work: string): boolean => process.argv.length < 3 || process.argv.includes(work)

const works = WORKS.filter(([work]) => isWanted(work))
if (works.length) await benchChecks(works)
if (isWanted('pages')) await benchPages(ROUNDS)
