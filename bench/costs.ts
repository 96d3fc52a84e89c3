// npm run bench:costs: size, build time, stored rules and memory. See docs/reference/performance.md.
import { execFileSync } from 'node:child_process'
import { VUE_LAYER, browserBundle } from '../test/support/size.ts'
import { buildShare } from './build-share.ts'
import { bundle } from './bundle.ts'
import { median } from './clock.ts'
import { range } from './inputs.ts'

const entry = await bundle('probes', 'import { probes } from \'./probes.ts\'\nconsole.log(JSON.stringify(await probes[process.argv[2]](+process.argv[3])))')
const probe = (name: string, size = 0): number[] => JSON.parse(execFileSync(process.execPath, ['--expose-gc', entry, name, String(size)], { encoding: 'utf8' }))
const row = (cost: string, measured: string, limit: string): void => console.log(`| ${cost} | ${measured} | ${limit} |`)
const bytes = async (code: string): Promise<string> => `${(await browserBundle(code)).gzipped} B`

console.log('| Cost | Measured | Limit |\n|---|--:|--:|')
row('`createAccessPlugin`, `useAccess`, `Can` and `Cannot`, minified and gzipped', await bytes(VUE_LAYER), '6200 B')
row('CASL 6 with its Vue plugin, the same way', await bytes('export { createMongoAbility } from \'@casl/ability\'\nexport { abilitiesPlugin, useAbility, Can } from \'@casl/vue\''), '')
row('A warm `engine.can()`, beside the same core check awaited', `${probe('engine')[0]!.toFixed(1)}×`, '3×')

const pairs = range(7, () => [probe('define', 10_000), probe('define', 100_000)] as const)
for (const [i, what] of ['Time', 'Memory'].entries()) {
  row(`${what} to define 100,000 rules, beside 10,000`, `${median(pairs.map(([few, many]) => many[i]! / few[i]!)).toFixed(1)}×`, '12×')
}
row('Heap after ten thousand users, and after a million', probe('users').map(size => `${(size / 1e6).toFixed(1)} MB`).join(', '), 'No growth')
row('The transform\'s share of a Vite build of 1,000 components, half of them guarded', `${(100 * await buildShare()).toFixed(1)}%`, '2%')
