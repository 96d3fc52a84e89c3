import { rmSync } from 'node:fs'
import { join } from 'node:path'
import vue from '@vitejs/plugin-vue'
import { build } from 'vite'
import type { Plugin } from 'vite'
import { writeFiles } from '../test/support/app.ts'
import { importSource, outDir } from './bundle.ts'
import { now } from './clock.ts'
import { range } from './inputs.ts'

const component = (i: number): string => `<script setup lang="ts">
import { computed, ref } from 'vue'

const props = defineProps<{ post: { id: number, title: string, tags: string[] } }>()
const open = ref(false)
const label = computed(() => \`\${props.post.title} ${i}\`)
</script>

<template>
  <article class="card">
    <h2 @click="open = !open">{{ label }}</h2>
    <ul v-if="open">
      <li v-for="tag in post.tags" :key="tag">{{ tag }}</li>
    </ul>
    <button ${i % 2 ? 'v-can="can.post(post).update"' : 'v-if="post.id"'} @click="$emit('edit')">Edit</button>
    <p ${i % 2 ? 'v-cannot' : 'v-else'}>Read only</p>
  </article>
</template>

<style scoped>
.card { padding: ${i % 16}px }
</style>
`

type Hook = { handler: (...args: unknown[]) => unknown }

/** The transform's share of the processor time of a Vite build, for the browser and the server, as Nuxt makes both. */
export async function buildShare(): Promise<number> {
  const root = writeFiles(join(outDir, 'app'), {
    ...Object.fromEntries(range(1000, i => [`C${i}.vue`, component(i)])),
    'main.ts': `${range(1000, i => `import C${i} from './C${i}.vue'\n`).join('')}console.log(${range(1000, i => `C${i}`).join()})`,
  })
  const { default: can } = await importSource<typeof import('../src/vite.ts')>('src/vite.ts')

  let [spent, calls] = [0, 0]
  const plugins = [can()].flat() as Plugin[]
  for (const hook of plugins.flatMap(plugin => plugin.transform as Hook | undefined ?? [])) {
    const { handler } = hook
    hook.handler = function (...args) {
      const start = now()
      const result = handler.apply(this, args)
      spent += now() - start
      calls += Number(!!result)
      return result
    }
  }

  const start = process.cpuUsage()
  for (const ssr of [false, true]) {
    await build({ root, configFile: false, logLevel: 'error', plugins: [plugins, vue()], build: { ssr, write: false, chunkSizeWarningLimit: 1e4, rollupOptions: { input: join(root, 'main.ts') } } })
  }
  const { user, system } = process.cpuUsage(start)
  rmSync(root, { recursive: true })
  if (calls !== 1000) throw new Error(`Expected to time 500 files twice, but timed ${calls}.`)
  return spent / ((user + system) / 1000)
}
