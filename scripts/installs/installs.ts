import { existsSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { policyApp, writeApp } from '../../test/package/apps.ts'
import { NPM_INSTALL, findTool, shell, shellWith } from '../../test/package/shell.ts'
import type { Shell } from '../../test/package/shell.ts'
import { writeFiles } from '../../test/support/app.ts'

export interface Install {
  node: '20.19' | '24'
  packages: Record<string, string>
  overrides?: Record<string, string>
  /** How `nuxt-can` arrives, if not as a tarball. */
  from?: 'git' | 'layer'
  pnpm?: true
}

export interface Installed {
  dir: string
  node: string
  sh: Shell
}

const PUG = { pug: '3' }
const BUILDERS = { '@nuxt/webpack-builder': '4.5.2', '@nuxt/rspack-builder': '4.5.2', 'pinia': '4', '@pinia/nuxt': '1', 'pug-plain-loader': '1', ...PUG }
const VUE_PARTS = ['compiler-core', 'compiler-dom', 'compiler-sfc', 'compiler-ssr', 'server-renderer', 'shared']
const VUE_WITH_VAPOR = Object.fromEntries(['vue', ...VUE_PARTS.map(name => `@vue/${name}`)].map(name => [name, '3.6.0-rc.9']))
const TYPES = { 'typescript': '5.9', 'vue-tsc': '3', '@types/node': '20' }

export const INSTALLS = {
  'nuxt-3.21': { node: '20.19', packages: { nuxt: '3.21', ...PUG, ...TYPES } },
  'nuxt-4.4': { node: '20.19', packages: { nuxt: '4.4.5', ...PUG } },
  'nuxt-4.7': { node: '24', packages: { nuxt: '4.7', ...PUG, ...TYPES } },
  'nitro-3': { node: '24', packages: { nuxt: '4.7.1', nitro: '3.0.261103-rc', ...PUG, ...TYPES } },
  // The newest builders ask for Nuxt 4.5.2 exactly.
  'builders-4.7': { node: '24', packages: { nuxt: '4.7', ...BUILDERS }, overrides: { nuxt: '$nuxt' } },
  'builders-4.5': { node: '24', packages: { nuxt: '4.5.2', ...BUILDERS } },
  'vapor': { node: '24', packages: { nuxt: '4.7', ...PUG }, overrides: VUE_WITH_VAPOR },
  'workerd': { node: '24', packages: { nuxt: '4.7', miniflare: '5', ...PUG } },
  'pnpm': { node: '24', pnpm: true, packages: { nuxt: '4.7', vue: '3', ...PUG, ...TYPES } },
  'layer': { node: '24', pnpm: true, from: 'layer', packages: { nuxt: '4.7', vue: '3', ...PUG, ...TYPES } },
  'vue': { node: '24', packages: { 'vue': '3', 'vite': '8', '@vitejs/plugin-vue': '6', ...PUG } },
  'git': { node: '20.19', from: 'git', packages: { nuxt: '3.21', ...PUG } },
} satisfies Record<string, Install>

/** Packs a layer that depends on the module, lists it and has the guarded components. */
async function packLayer(work: string, tarball: string): Promise<string> {
  const dir = writeFiles(join(work, 'guarded-layer'), {
    'package.json': JSON.stringify({ name: 'guarded-layer', version: '1.0.0', type: 'module', main: 'nuxt.config.ts', dependencies: { 'nuxt-can': `file:${tarball}` } }),
  })
  writeApp(dir, { fixtures: ['guards'], config: { modules: ['nuxt-can'], nuxtCan: policyApp.config.nuxtCan } })
  rmSync(join(dir, 'tsconfig.json'))
  await shell(dir, 'npm', 'pack', '--pack-destination', work)
  return join(work, 'guarded-layer-1.0.0.tgz')
}

/** Installs into a folder of its own under `work`. `source` is a tarball's path or a git URL. */
export async function install(work: string, name: keyof typeof INSTALLS, source: string): Promise<Installed> {
  const { node: version, packages, overrides, from, pnpm }: Install = INSTALLS[name]
  const node = await findTool(work, 'node', version)
  const sh = shellWith(node)
  const dir = writeFiles(join(work, name), { 'package.json': JSON.stringify({ private: true, type: 'module', dependencies: packages, overrides }) })
  const added = from === 'layer' ? await packLayer(work, source) : source

  // A kept folder holds an earlier build under the same version.
  for (const stale of pnpm ? ['node_modules', 'pnpm-lock.yaml'] : ['node_modules/nuxt-can']) rmSync(join(dir, stale), { recursive: true, force: true })
  if (pnpm) {
    writeFiles(dir, { 'pnpm-workspace.yaml': 'strictDepBuilds: false\n' })
    await sh(dir, await findTool(work, 'pnpm', '12'), 'add', '--prefer-offline', added)
  }
  else {
    await sh(dir, 'npm', ...NPM_INSTALL, added)
  }
  if (from === 'layer' && existsSync(join(dir, 'node_modules/nuxt-can'))) throw new Error('The app can resolve nuxt-can itself, so the layer would prove nothing.')
  return { dir, node, sh }
}
