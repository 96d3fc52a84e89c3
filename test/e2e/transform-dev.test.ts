import { rmSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import vue from '@vitejs/plugin-vue'
import can from 'nuxt-can/vite'
import { createServer } from 'vite'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { scratch, writeFiles } from '../support/app.ts'
import { chromiumPath, launchBrowser, newPage } from '../support/browser.ts'
import { freePort } from '../support/programs.ts'

const SCRIPT = '<script setup lang="ts">\nimport { ref } from "vue"\nconst count = ref(0)\n</script>'
const html = (guard: string) => `<button @click="count++">{{ count }}</button><b v-can="can.post.read">open</b><p ${guard}>secret</p>`
const style = (color: string) => `<style scoped>button { color: ${color} }</style>`

const kinds = {
  Html: (guard, color) => ({ 'Html.vue': `${SCRIPT}<template>${html(guard)}</template>${style(color)}` }),
  Pug: (guard, color) => ({ 'Pug.vue': `${SCRIPT}<template lang="pug">\nbutton(@click="count++") {{ count }}\nb(v-can="can.post.read") open\np(${guard}) secret\n</template>${style(color)}` }),
  Src: (guard, color) => ({ 'Src.vue': `${SCRIPT}<template src="./src.html" />${style(color)}`, 'src.html': `<div>${html(guard)}</div>` }),
}

describe.skipIf(!chromiumPath)('a Vite dev server', () => {
  let root, server, browser

  beforeAll(async () => {
    root = scratch({
      ...Object.assign({}, ...Object.values(kinds).map(files => files('', 'red'))),
      'index.html': '<link rel="icon" href="data:,"><main></main><script type="module" src="/main.js"></script>',
      'main.js': `import { createApp } from 'vue'
        const app = createApp((await import(\`./\${location.hash.slice(1)}.vue\`)).default)
        app.config.globalProperties.__can__ = path => path[1] === 'read'
        app.mount('main')`,
    })
    server = await createServer({ root, configFile: false, cacheDir: `${root}/.vite`, logLevel: 'silent', plugins: [vue(), can()], server: { host: '127.0.0.1', port: await freePort() } })
    await server.listen()
    browser = await launchBrowser()
  })

  afterAll(async () => {
    await browser?.close()
    await server?.close()
    rmSync(root, { recursive: true })
  })

  it.each(Object.keys(kinds))('applies edits to %s live, and keeps state', async (kind) => {
    const { page, problems } = await newPage(browser)
    const shows = (text: string) => expect.poll(() => page.textContent('main'), { timeout: 20_000 }).toBe(text)
    let saved = kinds[kind]('', 'red')
    async function save(guard: string, color: string) {
      // The file watcher drops a change that comes within 50 ms of the last.
      await sleep(150)
      const files = kinds[kind](guard, color)
      writeFiles(root, Object.fromEntries(Object.entries(files).filter(([name, text]) => saved[name] !== text)))
      saved = files
    }

    await page.goto(`${server.resolvedUrls.local[0]}#${kind}`)
    await page.click('button')
    await shows('1opensecret')

    await save('v-can="can.post.update"', 'red')
    await shows('1open')

    await save('v-can="can.post.update"', 'blue')
    await page.waitForFunction('getComputedStyle(document.querySelector("button")).color === "rgb(0, 0, 255)"')
    await shows('1open')

    await save('', 'blue')
    await shows('1opensecret')
    expect(problems).toEqual([])

    await save('v-can="can.post"', 'blue')
    expect(await page.locator('vite-error-overlay .message-body').textContent()).toMatch(/\.(?:vue|html):\d+:\d+\n.*a resource and an action/)
    await page.close()
  })
})
