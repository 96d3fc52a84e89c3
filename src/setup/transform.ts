import { addBuildPlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { withNodeTransform } from '../transform/node-transform'
import type { PermissionsOption } from '../transform/permissions'
import { loaderRewrite, viteRewrite } from '../transform/plugins'

/** Compiles `v-can` and `v-cannot` away, under Vite, webpack and Rspack. */
export function setupTransform(nuxt: Nuxt, { permissions }: { permissions?: PermissionsOption }): void {
  addBuildPlugin({
    vite: () => viteRewrite(permissions),
    webpack: () => loaderRewrite(permissions).webpack(),
    rspack: () => loaderRewrite(permissions).rspack(),
  })

  // Each builder has its own setting, which only defaults to `vue.compilerOptions`. This waits until other modules have set theirs.
  nuxt.hook('build:before', () => {
    const template = (nuxt.options.vite.vue ??= {}).template ??= {}
    template.compilerOptions = withNodeTransform(template.compilerOptions, permissions)
    const loader = nuxt.options.webpack.loaders.vue
    loader.compilerOptions = withNodeTransform(loader.compilerOptions, permissions)
  })
}
